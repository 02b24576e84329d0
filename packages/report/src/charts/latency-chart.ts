import { type LatencyPoint, formatNumber, formatSize } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { type Level, latencyOf } from "@pmon-bench/analysis";
import { DESCRIPTION, WIDE_FRAME, INK } from "./theme.js";

export const MODE_TITLES = { "tlb-friendly": "TLB-friendly", random: "Fully random" };

const SIZE_LABEL =
  "datum.value >= pow(2, 30) ? datum.value / pow(2, 30) + ' GiB' : " +
  "datum.value >= pow(2, 20) ? datum.value / pow(2, 20) + ' MiB' : datum.value / 1024 + ' KiB'";

export function latencyChart(points: readonly LatencyPoint[], levels: readonly Level[]): TopLevelSpec {
  const rows = points.map((point) => {
    const { median, low, high } = latencyOf(point);
    const mode = MODE_TITLES[point.mode];
    const description = `${formatSize(point.sizeBytes)}, ${mode}: ${formatNumber(median)} ns (${formatNumber(low)} to ${formatNumber(high)})`;
    return { size: point.sizeBytes, mode, median, low, high, description };
  });
  const sizes = rows.map(({ size }) => size);
  const domain = [Math.min(...sizes), Math.max(...sizes)] as const;
  const bands = levels.map(({ name, nsPerLoad, fromBytes, upToBytes }, index) => {
    const next = levels[index + 1]?.fromBytes ?? Infinity;
    const end = upToBytes ?? Math.max(...sizes.filter((size) => size < next));
    return {
      size: fromBytes,
      end,
      middle: Math.sqrt(fromBytes * end),
      label: `${name} · ${formatNumber(nsPerLoad)} ns`,
    };
  });
  const within = (low: number, high: number) => (value: number) => value >= low && value <= high;
  const range = [
    Math.min(...rows.map(({ low }) => low)) / 1.3,
    Math.max(...rows.map(({ high }) => high)) * 1.6,
  ] as const;
  const x = {
    field: "size",
    type: "quantitative",
    title: "Working set size",
    scale: { type: "log", base: 2, domain: domain.slice(), nice: false },
    axis: {
      values: Array.from({ length: 24 }, (_, power) => 4 ** power).filter(within(...domain)),
      labelExpr: SIZE_LABEL,
      grid: false,
      labelOverlap: true,
    },
  } as const;
  const ticks = [0.1, 1, 10, 100, 1e3, 1e4]
    .flatMap((decade) => [decade, 2 * decade, 5 * decade])
    .filter(within(...range));
  const y = {
    type: "quantitative",
    title: "Latency (ns per load)",
    scale: { type: "log", domain: range.slice(), nice: false },
    axis: { values: ticks, format: "~f" },
  } as const;
  const color = { field: "mode", type: "nominal", sort: Object.values(MODE_TITLES) } as const;
  return {
    ...WIDE_FRAME,
    height: 330,
    data: { values: rows },
    layer: [
      {
        data: { values: bands },
        mark: { type: "rect", color: INK, opacity: 0.06, aria: false },
        encoding: { x, x2: { field: "end" } },
      },
      {
        data: { values: bands },
        mark: { type: "text", color: INK, y: 12, fontSize: 12, fontWeight: 600, aria: false },
        encoding: { x: { ...x, field: "middle" }, text: { field: "label" } },
      },
      {
        mark: { type: "area", opacity: 0.2, aria: false },
        encoding: { x, y: { ...y, field: "low" }, y2: { field: "high" }, color },
      },
      { mark: { type: "line", aria: false }, encoding: { x, y: { ...y, field: "median" }, color } },
      {
        mark: { type: "circle", size: 36, opacity: 1 },
        encoding: { x, y: { ...y, field: "median" }, color, ...DESCRIPTION },
      },
    ],
  };
}
