import { QUANTITIES, type Quantity, formatNumber } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import type { KernelVerdict } from "../analysis/verdicts.js";
import { DESCRIPTION, FRAME, INK, PALETTE } from "./theme.js";

/** One kernel's counts, with the fitted line and the wedge of allowed slopes. */
export function verdictChart(
  { kernel, control, points, fit, allowed }: KernelVerdict,
  quantity: Quantity,
): TopLevelSpec {
  const inBytes = QUANTITIES[quantity].unit === "bytes";
  const [divisor, unit] = inBytes ? [1e9, "GB"] : [1, QUANTITIES[quantity].unit];
  const across = control ? `Work (${inBytes ? "GB" : "pages"})` : `Expected (${unit})`;
  const rows = points.map((point) => {
    const [x, y] = [point.x / divisor, point.y / divisor];
    return { x, y, description: `${kernel}. ${across}: ${formatNumber(x)}. Counted: ${formatNumber(y)}` };
  });
  const end = Math.max(...rows.map(({ x }) => x)) * 1.05;
  const intercept = (fit?.intercept ?? 0) / divisor;
  const lines = [0, end].map((x) => ({
    x,
    low: intercept + allowed[0] * x,
    high: intercept + allowed[1] * x,
    y: fit && intercept + fit.slope * x,
  }));
  const axis = { tickCount: 4, format: ",~f" };
  const x = { field: "x", type: "quantitative", title: across, axis, scale: { nice: false } } as const;
  const y = { field: "y", type: "quantitative", title: `Counted, less idle (${unit})`, axis } as const;
  return {
    ...FRAME,
    width: 330,
    height: 220,
    data: { values: lines },
    layer: [
      {
        mark: { type: "area", color: PALETTE[2], opacity: 0.25, aria: false },
        encoding: { x, y: { ...y, field: "low" }, y2: { field: "high" } },
      },
      { mark: { type: "line", color: INK, strokeWidth: 1, strokeDash: [4, 3], aria: false }, encoding: { x, y } },
      {
        data: { values: rows },
        mark: { type: "circle", color: PALETTE[0], size: 55, opacity: 0.85 },
        encoding: { x, y, ...DESCRIPTION },
      },
    ],
  };
}
