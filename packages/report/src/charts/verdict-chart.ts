import { type FormulaSamples, QUANTITIES, formatNumber } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import type { KernelVerdict, Verdict } from "@pmon-bench/analysis";
import { DESCRIPTION, FRAME, INK, PALETTE } from "./theme.js";

function axesOf(
  { control, points }: KernelVerdict,
  { quantity, against, recorded }: FormulaSamples,
): { divisor: number; across: string; up: string } {
  const { unit } = QUANTITIES[quantity];
  if (unit === "ns") {
    return control
      ? { divisor: 1, across: "Mean latency of all loads − chase (ns)", up: "Counted latency − chase (ns)" }
      : { divisor: 1, across: "Pointer chase (ns per load)", up: "Counted latency (ns)" };
  }
  const inBytes = points.some(({ x }) => x >= 1e9) ? ([1e9, "GB"] as const) : ([1e6, "MB"] as const);
  const [divisor, name] = unit === "bytes" ? inBytes : [1, unit];
  if (against) return { divisor, across: `${against.name} (${name})`, up: `Counted (${name})` };
  return {
    divisor,
    across: control ? `Work (${unit === "bytes" ? name : "pages"})` : `Expected (${name})`,
    up: `Counted${recorded ? "" : ", minus idle"} (${name})`,
  };
}

const AXIS = { tickCount: 4, format: ",~f" };
const SIZE = { width: 330, height: 220 };
const DOTS = { type: "circle", color: PALETTE[0], size: 55, opacity: 0.85 } as const;

/** A share or an occupancy in each window against its known value, with the range that each setting allows. */
export function levelChart(
  { points }: KernelVerdict,
  { comparisons }: Verdict,
  { quantity }: FormulaSamples,
): TopLevelSpec {
  const { unit } = QUANTITIES[quantity];
  const rows = points.map(({ x, y }) => ({
    x,
    y,
    description: `Known: ${formatNumber(x)}. Counted: ${formatNumber(y)}`,
  }));
  const x = {
    field: "x",
    type: "quantitative",
    title: `Known value (${unit})`,
    axis: AXIS,
    scale: { padding: 10, nice: false },
  } as const;
  const y = { field: "y", type: "quantitative", title: `Counted, minus idle (${unit})`, axis: AXIS } as const;
  return {
    ...FRAME,
    ...SIZE,
    data: { values: comparisons.map(({ expected, allowed: [low, high] }) => ({ x: expected, low, high })) },
    layer: [
      {
        mark: { type: "rule", color: PALETTE[2], opacity: 0.35, strokeWidth: 16, aria: false },
        encoding: { x, y: { ...y, field: "low" }, y2: { field: "high" } },
      },
      { data: { values: rows }, mark: { ...DOTS, size: 30 }, encoding: { x, y, ...DESCRIPTION } },
    ],
  };
}

/** One kernel's counts, with the fitted line and the wedge of allowed slopes. */
export function verdictChart(verdict: KernelVerdict, check: FormulaSamples): TopLevelSpec {
  const { kernel, points, fit, allowed } = verdict;
  const { divisor, across, up } = axesOf(verdict, check);
  const rows = points.map((point) => {
    const [x, y] = [point.x / divisor, point.y / divisor];
    return { x, y, description: `${kernel}. ${across}: ${formatNumber(x)}. Counted: ${formatNumber(y)}` };
  });
  const xs = rows.map(({ x }) => x);
  // A latency has no point near 0, so its wedge opens from the first condition.
  const [start, end] = [check.quantity === "miss.latency" ? Math.min(...xs) : 0, Math.max(...xs)];
  const origin = fit ? fit.intercept / divisor + fit.slope * start : 0;
  const lines = [0, 1.05 * (end - start)].map((run) => ({
    x: start + run,
    low: origin + allowed[0] * run,
    high: origin + allowed[1] * run,
    y: fit && origin + fit.slope * run,
  }));
  const x = {
    field: "x",
    type: "quantitative",
    title: across,
    axis: AXIS,
    scale: { nice: false, zero: false },
  } as const;
  const y = { field: "y", type: "quantitative", title: up, axis: AXIS } as const;
  return {
    ...FRAME,
    ...SIZE,
    data: { values: lines },
    layer: [
      {
        mark: { type: "area", color: PALETTE[2], opacity: 0.25, aria: false },
        encoding: { x, y: { ...y, field: "low" }, y2: { field: "high" } },
      },
      { mark: { type: "line", color: INK, strokeWidth: 1, strokeDash: [4, 3], aria: false }, encoding: { x, y } },
      {
        data: { values: rows },
        mark: DOTS,
        encoding: { x, y, ...DESCRIPTION },
      },
    ],
  };
}
