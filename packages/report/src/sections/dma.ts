import {
  type DmaPoint,
  type Run,
  type StepOf,
  formatMemoryPlace,
  formatNumber,
  formatRate,
  formatSize,
  groupBy,
  unique,
} from "@pmon-bench/pmon-core";
import { blockLayerProblem, describeDrive, describeEngine, dmaPointOf } from "@pmon-bench/analysis";
import { rateMark } from "../charts/bandwidth-charts.js";
import { barChart } from "../charts/series-charts.js";
import { type Content, html } from "../page/html.js";
import { figure } from "../page/parts.js";
import { stepTables } from "./step-tables.js";
import { observedTrafficTable } from "./observed-traffic.js";

function shapeOf({ blockBytes, queueDepth, pages: { asked } }: DmaPoint): string {
  return `${formatSize(blockBytes)} × ${queueDepth}${asked === undefined ? "" : `, ${formatMemoryPlace(asked)}`}`;
}

/** Large blocks give the most bytes and small ones the most requests, so each figure is given with its own point. */
function describePeaks(points: readonly [DmaPoint, ...DmaPoint[]]): string {
  const measured = points.map((point) => ({ point, ...dmaPointOf(point) }));
  const widest = measured.reduce((best, next) => (next.bandwidth.median > best.bandwidth.median ? next : best));
  const busiest = measured.reduce((best, next) => (next.iops > best.iops ? next : best));
  const setting = ({ blockBytes, queueDepth, pages: { asked } }: DmaPoint): string =>
    `with ${formatSize(blockBytes)} blocks at queue depth ${queueDepth}${asked === undefined ? "" : ` and the buffer on ${formatMemoryPlace(asked)}`}`;
  const bandwidth = `${points[0].kernel} reached ${formatRate(widest.bandwidth.median)} ${setting(widest.point)}`;
  const requests = `${formatNumber(busiest.iops)} IOPS`;
  return busiest === widest
    ? `${bandwidth}, which is ${requests}.`
    : `${bandwidth}. Its highest request rate was ${requests}, ${setting(busiest.point)}.`;
}

function finding(points: readonly DmaPoint[]): string {
  const parts = [...groupBy(points, ({ kernel }) => kernel).values()].map(describePeaks);
  return parts.length > 0 ? parts.join(" ") : "No drive moved the data, so there is no figure.";
}

export function dmaSection(step: StepOf<"dma">, run: Run): Content {
  const points = step.points.filter((point) => !blockLayerProblem(point)?.void);
  const marks = points.map((point) => ({
    series: point.kernel,
    x: shapeOf(point),
    ...rateMark(`${point.kernel}, ${shapeOf(point)}`, dmaPointOf(point).bandwidth),
  }));
  const method = unique(
    points.map((point) => `Direct transfers in ${point.pattern} order through ${describeEngine(point)}.`),
  ).join(" ");
  return [
    html`<p>${finding(points)}</p>
      <p class="soft">${describeDrive(step.drive)}</p>`,
    marks.length > 0 &&
      figure(
        barChart(marks, { x: "Block size × queue depth", y: "Bandwidth (GB/s)" }),
        `${method} Lines run from the slowest sample to the fastest.`,
      ),
    stepTables(step, run),
    observedTrafficTable(
      points.map((point) => ({ label: `${point.kernel}, ${shapeOf(point)}`, traffic: point.traffic })),
      step.subjects,
    ),
  ];
}
