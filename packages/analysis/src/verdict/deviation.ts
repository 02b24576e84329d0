// Puts the evidence that decided a verdict on one scale, on which 0 is the expected value.
import type { ComparisonVerdict } from "./comparisons.js";
import type { KernelVerdict, Range } from "./kernel-verdict.js";

export interface Deviation {
  /** The kernel, setting or limit that decided the verdict. */
  test: string;
  /**
   * What the figures are fractions of: the expected amount; the work of a control, which should cause none; the whole of
   * a share, so that 0.01 is a percentage point; or the middle of an occupancy's known range.
   */
  basis: "expected" | "control" | "share" | "range";
  /** -0.083 is 8.3% low. */
  value: number;
  /** Null where the noise is not known. */
  interval: Range | null;
  /** Null leaves a side open. */
  allowed: [low: number | null, high: number | null];
}

type Reading = Pick<Deviation, "value" | "interval" | "allowed">;

function rescaled({ value, interval, allowed }: Reading, origin: number, unit = 1): Reading {
  const moved = (figure: number): number => (figure - origin) / unit;
  const end = (figure: number | null): number | null => (figure === null ? null : moved(figure));
  return {
    value: moved(value),
    interval: interval && [moved(interval[0]), moved(interval[1])],
    allowed: [end(allowed[0]), end(allowed[1])],
  };
}

/** For a reading that is counted over expected. */
export function deviationOfRatio(test: string, ratio: Reading): Deviation {
  return { test, basis: "expected", ...rescaled(ratio, 1) };
}

export function deviationOfKernel({
  kernel,
  socket,
  control,
  fit,
  interval,
  allowed,
}: KernelVerdict): Deviation | null {
  if (!fit) return null;
  const test = socket === null ? kernel : `${kernel}, socket ${socket}`;
  const slope = { value: fit.slope, interval, allowed };
  return control ? { test, basis: "control", ...slope } : deviationOfRatio(test, slope);
}

/** An occupancy near 0 is measured against one request in flight, as its tolerance is. */
export function deviationOfSetting(
  { label, value, interval, expected, allowed }: ComparisonVerdict,
  isShare: boolean,
): Deviation | null {
  if (value === null || expected === null) return null;
  const unit = isShare ? 1 : Math.max(1, expected);
  return { test: label, basis: isShare ? "share" : "range", ...rescaled({ value, interval, allowed }, expected, unit) };
}

/** Of the relations, only an identity has an expected value for an error to be measured from. */
export function deviationOfRelation({
  label,
  value,
  interval,
  expected,
  allowed,
}: ComparisonVerdict): Deviation | null {
  if (value === null || expected === null || expected === 0) return null;
  return { test: label, basis: "expected", ...rescaled({ value, interval, allowed }, expected, Math.abs(expected)) };
}
