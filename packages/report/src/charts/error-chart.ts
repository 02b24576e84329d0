// The chart of all formulas in Vega-Lite, for export. The page draws the same rows in HTML, where names wrap and rows open.
import { type Verdict, labelOfVerdict } from "@pmon-bench/analysis";
import type { TopLevelSpec } from "vega-lite";
import { ERROR_SCALE, describeDeviation, formatDeviation, isOffScale } from "./error-scale.js";
import { DESCRIPTION, EXPORT_FRAME, INK, PALETTE } from "./theme.js";

const WIDTH = 420;
const COLOURS = {
  domain: ["fail", "inconclusive", "pass", "consistent", "in bounds"],
  range: [PALETTE[5], PALETTE[1], PALETTE[2], PALETTE[6], PALETTE[6]] as string[],
};

function rowOf(verdict: Verdict, index: number): object {
  const { metric, quantity, deviation } = verdict;
  const label = labelOfVerdict(verdict);
  const figure = deviation ? formatDeviation(deviation) : "no error figure";
  return {
    row: `${index + 1}. ${metric}`,
    metric,
    quantity,
    verdict: label,
    basis: deviation?.basis ?? null,
    error: deviation?.value ?? null,
    low: deviation?.interval?.[0] ?? null,
    high: deviation?.interval?.[1] ?? null,
    allowedLow: deviation?.allowed[0] ?? null,
    allowedHigh: deviation?.allowed[1] ?? null,
    text: `${label}: ${figure}${deviation && isOffScale(deviation.value) ? ", off the scale" : ""}`,
    description: deviation ? describeDeviation(deviation) : verdict.reason,
  };
}

export function errorChart(verdicts: readonly Verdict[]): TopLevelSpec {
  const { limit, constant, ticks } = ERROR_SCALE;
  const x = {
    type: "quantitative",
    title: "Error and its 95% confidence interval, against the allowed band",
    scale: { type: "symlog", constant, domain: [-limit, limit] as number[], clamp: true, nice: false },
    axis: { values: ticks, format: "+.0%", orient: "top" },
  } as const;
  const color = { field: "verdict", type: "nominal", scale: COLOURS, legend: null } as const;
  const hasError = { filter: "isValid(datum.error)" };
  const off = `abs(datum.error) <= ${limit} ? 'circle' : datum.error < 0 ? 'triangle-left' : 'triangle-right'`;
  return {
    ...EXPORT_FRAME,
    width: WIDTH,
    height: { step: 20 },
    data: { values: verdicts.map(rowOf) },
    encoding: { y: { field: "row", type: "nominal", sort: null, title: null, axis: { labelLimit: 0, ticks: false } } },
    layer: [
      {
        transform: [
          hasError,
          { calculate: `isValid(datum.allowedLow) ? datum.allowedLow : ${-limit}`, as: "from" },
          { calculate: `isValid(datum.allowedHigh) ? datum.allowedHigh : ${limit}`, as: "to" },
        ],
        mark: { type: "rule", color: PALETTE[2], opacity: 0.25, strokeWidth: 14, aria: false },
        encoding: { x: { ...x, field: "from" }, x2: { field: "to" } },
      },
      {
        transform: [{ filter: "isValid(datum.low)" }],
        mark: { type: "rule", strokeWidth: 2, aria: false },
        encoding: { x: { ...x, field: "low" }, x2: { field: "high" }, color },
      },
      {
        transform: [hasError],
        mark: { type: "point", filled: true, size: 55, opacity: 1, shape: { expr: off } },
        encoding: { x: { ...x, field: "error" }, color, ...DESCRIPTION },
      },
      {
        mark: { type: "text", x: WIDTH + 12, align: "left", color: INK, aria: false },
        encoding: { text: { field: "text" } },
      },
    ],
  };
}
