import { mean, rootMeanSquare } from "simple-statistics";
import { type KernelVerdict, formatSlope, formatSlopes } from "./kernel-verdict.js";

export const FIT_HEADINGS = ["Kernel", "Socket", "Slope", "Interval", "Allowed", "Residuals", "Verdict"];

/** The residuals are given as their root mean square, divided by the mean of the points' x values. */
export function fitRows(kernels: readonly KernelVerdict[]): string[][] {
  return kernels.map(({ kernel, socket, control, points, fit, residuals, interval, allowed, verdict }) => [
    control ? `${kernel} (control)` : kernel,
    String(socket ?? "all"),
    fit ? formatSlope(fit.slope) : "–",
    interval ? formatSlopes(interval) : "–",
    formatSlopes(allowed),
    fit ? `${((100 * rootMeanSquare(residuals)) / mean(points.map(({ x }) => Math.abs(x)))).toFixed(2)}%` : "–",
    verdict,
  ]);
}
