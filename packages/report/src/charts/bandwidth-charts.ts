import { type BandwidthPoint, formatNumber, formatRate, plural, unique } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { bandwidthOf } from "../analysis/spread.js";
import { DESCRIPTION, FRAME, INK } from "./theme.js";

const RATE = { type: "quantitative", title: "Bandwidth (GB/s, program bytes)" } as const;

function rowOf(point: BandwidthPoint): Record<string, string | number> {
  const { median, low, high } = bandwidthOf(point);
  const threads = plural(point.cpus.length, "thread");
  return {
    kernel: point.kernel,
    threads,
    threadCount: point.cpus.length,
    median: median / 1e9,
    low: low / 1e9,
    high: high / 1e9,
    label: formatNumber(median / 1e9),
    description: `${point.kernel} on ${threads}: ${formatRate(median)} (${formatNumber(low / 1e9)} to ${formatRate(high)})`,
  };
}

export function kernelChart(points: readonly BandwidthPoint[]): TopLevelSpec {
  const threads = unique(points.map(({ cpus }) => cpus.length))
    .sort((a, b) => a - b)
    .map((count) => plural(count, "thread"));
  return {
    ...FRAME,
    width: points.length > 8 ? FRAME.width : 540,
    data: { values: points.map(rowOf) },
    encoding: {
      x: {
        field: "kernel",
        type: "nominal",
        sort: unique(points.map(({ kernel }) => kernel)),
        axis: { title: null, labelAngle: 0, ticks: false, labelPadding: 8 },
      },
      xOffset: { field: "threads", type: "nominal", sort: threads },
    },
    layer: [
      {
        mark: { type: "bar", cornerRadiusEnd: 2 },
        encoding: {
          y: { field: "median", ...RATE },
          color: { field: "threads", type: "nominal", sort: threads },
          ...DESCRIPTION,
        },
      },
      {
        mark: { type: "rule", color: INK, opacity: 0.7, aria: false },
        encoding: { y: { field: "low", ...RATE }, y2: { field: "high" } },
      },
      {
        mark: { type: "text", color: INK, dy: -8, fontSize: 11, aria: false },
        encoding: { y: { field: "high", ...RATE }, text: { field: "label" } },
      },
    ],
  };
}

export function scalingChart(points: readonly BandwidthPoint[]): TopLevelSpec {
  return {
    ...FRAME,
    data: { values: points.map(rowOf) },
    encoding: {
      x: {
        field: "threadCount",
        type: "quantitative",
        title: "Threads",
        axis: { tickMinStep: 1, format: "d" },
        scale: { nice: false },
      },
      color: { field: "kernel", type: "nominal", sort: unique(points.map(({ kernel }) => kernel)) },
    },
    layer: [
      { mark: { type: "line", aria: false }, encoding: { y: { field: "median", ...RATE } } },
      { mark: { type: "rule", aria: false }, encoding: { y: { field: "low", ...RATE }, y2: { field: "high" } } },
      { mark: { type: "circle", size: 50, opacity: 1 }, encoding: { y: { field: "median", ...RATE }, ...DESCRIPTION } },
    ],
  };
}
