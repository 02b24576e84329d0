// Bars and curves whose points have a spread.
import { formatNumber, unique } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { DESCRIPTION, WIDE_FRAME, INK } from "./theme.js";

interface Mark<Across> {
  series: string;
  x: Across;
  y: number;
  low: number;
  high: number;
  description: string;
}

function colorOf(marks: readonly Mark<unknown>[]): { field: string; type: "nominal"; sort: string[]; legend?: null } {
  const sort = unique(marks.map(({ series }) => series));
  return sort.length > 1
    ? { field: "series", type: "nominal", sort }
    : { field: "series", type: "nominal", sort, legend: null };
}

export function barChart(marks: readonly Mark<string>[], titles: { x: string | null; y: string }): TopLevelSpec {
  const y = { type: "quantitative", title: titles.y } as const;
  const color = colorOf(marks);
  return {
    ...WIDE_FRAME,
    width: marks.length > 8 ? WIDE_FRAME.width : Math.min(540, 90 * Math.max(3, marks.length)),
    data: { values: marks.map((mark) => ({ ...mark, label: formatNumber(mark.y) })) },
    encoding: {
      x: {
        field: "x",
        type: "nominal",
        sort: unique(marks.map(({ x }) => x)),
        axis: { title: titles.x, ticks: false, labelPadding: 8 },
      },
      xOffset: { field: "series", type: "nominal", sort: color.sort },
    },
    layer: [
      {
        mark: { type: "bar", cornerRadiusEnd: 2 },
        encoding: { y: { field: "y", ...y }, color, ...DESCRIPTION },
      },
      {
        mark: { type: "rule", color: INK, opacity: 0.7, aria: false },
        encoding: { y: { field: "low", ...y }, y2: { field: "high" } },
      },
      {
        mark: { type: "text", color: INK, dy: -8, fontSize: 11, aria: false },
        encoding: { y: { field: "high", ...y }, text: { field: "label" } },
      },
    ],
  };
}

/** Each series' points are joined in their own order, so a curve may turn back. */
export function curveChart(marks: readonly Mark<number>[], titles: { x: string; y: string }): TopLevelSpec {
  const y = { type: "quantitative", title: titles.y } as const;
  const whole = marks.every(({ x }) => Number.isInteger(x));
  return {
    ...WIDE_FRAME,
    data: { values: marks.map((mark, order) => ({ ...mark, order })) },
    encoding: {
      x: {
        field: "x",
        type: "quantitative",
        title: titles.x,
        axis: whole ? { tickMinStep: 1, format: "d" } : { tickCount: 10 },
        scale: { nice: !whole },
      },
      color: colorOf(marks),
    },
    layer: [
      {
        mark: { type: "line", aria: false },
        encoding: { y: { field: "y", ...y }, order: { field: "order", type: "quantitative" } },
      },
      {
        mark: { type: "rule", opacity: 0.45, aria: false },
        encoding: { y: { field: "low", ...y }, y2: { field: "high" } },
      },
      { mark: { type: "circle", size: 45, opacity: 1 }, encoding: { y: { field: "y", ...y }, ...DESCRIPTION } },
    ],
  };
}
