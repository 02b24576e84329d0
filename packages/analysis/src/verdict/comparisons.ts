// A value that is compared with a range, where no slope is fitted.
import { type FormulaSamples, formatNumber, formatRate, growsBy } from "@pmon-bench/pmon-core";
import { type Outcome, type Range, formatSlope, outcomeOf } from "./kernel-verdict.js";

export interface ComparisonVerdict {
  test: "known value" | "ordering" | "identity" | "bounds";
  /** The kernel and its setting, or the two kernels of an ordering. */
  label: string;
  /** The kernels whose samples it uses. */
  kernels: string[];
  /** The formula's mean value, or for an ordering the difference of two. A total is given per second. */
  value: number | null;
  interval: Range | null;
  /** Null where only a range is known. */
  expected: number | null;
  /** The values that a right formula may have, with the tolerance. Null leaves a side open. */
  allowed: [low: number | null, high: number | null];
  verdict: Outcome;
}

export function compared(comparison: Omit<ComparisonVerdict, "verdict">): ComparisonVerdict {
  const [low, high] = comparison.allowed;
  return { ...comparison, verdict: outcomeOf(comparison.interval, [low ?? -Infinity, high ?? Infinity]) };
}

/** Makes the function that shows a formula's values. */
export function valueFormat({ metric }: FormulaSamples): (value: number) => string {
  if (growsBy(2, metric.formula))
    return metric.unit === "bytes" ? formatRate : (value) => `${formatNumber(value)} per second`;
  // Three decimals suit a share, and would hide a relation between very small numbers.
  const isTiny = (value: number): boolean =>
    metric.measures === "none" && Math.abs(value) < 0.001 && Math.abs(value) > 1e-15;
  return (value) => (Math.abs(value) < 10 && !isTiny(value) ? formatSlope(value) : formatNumber(value));
}

function formatRange([low, high]: ComparisonVerdict["allowed"], format: (value: number) => string): string {
  if (low === null) return high === null ? "any value" : `${format(high)} or less`;
  return high === null ? `${format(low)} or more` : `${format(low)} to ${format(high)}`;
}

export function describeComparison(comparison: ComparisonVerdict, check: FormulaSamples): string {
  const { test, label, value, interval, expected, allowed, verdict } = comparison;
  const format = valueFormat(check);
  if (value === null || !interval) return `For ${label} the formula gave fewer than two values.`;
  const beside = expected === null ? "" : ` where ${format(expected)} is expected`;
  const finding = test === "ordering" ? `${label} is ${format(value)}` : `${label} gave ${format(value)}${beside}`;
  const relation = verdict === "pass" ? "within" : verdict === "fail" ? "outside" : "partly outside";
  const advice = verdict === "inconclusive" ? " Stop other programs, or take more samples." : "";
  return `${finding} (interval ${formatRange(interval, format)}), ${relation} the allowed ${formatRange(allowed, format)}.${advice}`;
}

export const COMPARISON_HEADINGS = ["Test", "Kernel", "Value", "Interval", "Expected", "Allowed", "Verdict"];

export function comparisonRows(comparisons: readonly ComparisonVerdict[], check: FormulaSamples): string[][] {
  const format = valueFormat(check);
  return comparisons.map(({ test, label, value, interval, expected, allowed, verdict }) => [
    test,
    label,
    value === null ? "–" : format(value),
    interval ? formatRange(interval, format) : "–",
    expected === null ? "–" : format(expected),
    formatRange(allowed, format),
    verdict === "pass" && test !== "known value" ? "holds" : verdict,
  ]);
}
