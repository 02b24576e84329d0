import { type BandwidthPoint, formatNumber, formatRate, plural, unique } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { type Spread, bandwidthOf } from "@pmon-bench/analysis";
import { barChart, curveChart } from "./series-charts.js";

export const BANDWIDTH_TITLE = "Bandwidth (GB/s, program bytes)";

export function rateMark(
  name: string,
  { median, low, high }: Spread,
): { y: number; low: number; high: number; description: string } {
  const description = `${name}: ${formatRate(median)} (${formatNumber(low / 1e9)} to ${formatRate(high)})`;
  return { y: median / 1e9, low: low / 1e9, high: high / 1e9, description };
}

const threadsOf = ({ cpus }: BandwidthPoint): string => plural(cpus.length, "thread");
const markOf = (point: BandwidthPoint): ReturnType<typeof rateMark> =>
  rateMark(`${point.kernel} on ${threadsOf(point)}`, bandwidthOf(point));

export function kernelChart(points: readonly BandwidthPoint[]): TopLevelSpec {
  const kernels = unique(points.map(({ kernel }) => kernel));
  const sorted = points.toSorted(
    (a, b) => a.cpus.length - b.cpus.length || kernels.indexOf(a.kernel) - kernels.indexOf(b.kernel),
  );
  return barChart(
    sorted.map((point) => ({ series: threadsOf(point), x: point.kernel, ...markOf(point) })),
    { x: null, y: BANDWIDTH_TITLE },
  );
}

export function scalingChart(points: readonly BandwidthPoint[]): TopLevelSpec {
  const sorted = points.toSorted((a, b) => a.cpus.length - b.cpus.length);
  return curveChart(
    sorted.map((point) => ({ series: point.kernel, x: point.cpus.length, ...markOf(point) })),
    { x: "Threads", y: BANDWIDTH_TITLE },
  );
}
