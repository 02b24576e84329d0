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

function finding(points: readonly DmaPoint[]): string {
  const parts = [...groupBy(points, ({ kernel }) => kernel)].map(([kernel, kernelPoints]) => {
    const figures = kernelPoints.map(dmaPointOf);
    const [rate, iops] = [
      Math.max(...figures.map(({ bandwidth }) => bandwidth.median)),
      Math.max(...figures.map((transfers) => transfers.iops)),
    ];
    return `${kernel} reached ${formatRate(rate)} and ${formatNumber(iops)} requests per second`;
  });
  return parts.length > 0 ? `${parts.join("; ")}.` : "No drive moved the data, so there is no figure.";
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
