import type { KernelVerdict, Range } from "./kernel-verdict.js";

/** A ratio of counted to expected, which an error of scale would move. */
export interface ScaleTest {
  slope: number;
  interval: Range;
  allowed: Range;
}

/**
 * The smallest error of scale, in either direction, that moves one of these intervals wholly out of its allowed slopes.
 */
export function resolutionOf(fits: readonly { interval: Range; allowed: readonly [number, number] }[]): number | null {
  const usable = fits.filter(({ interval }) => interval[0] > 0);
  const upward = Math.min(...usable.map(({ interval, allowed }) => allowed[1] / interval[0] - 1));
  const downward = Math.min(...usable.map(({ interval, allowed }) => 1 - allowed[0] / interval[1]));
  // A formula cannot be more than 100% low.
  return downward < 1 ? Math.max(upward, downward) : null;
}

/**
 * For a formula that has not failed, this is how much further off it would have had to be. For one that has, it is what
 * the same samples would have shown of a right formula.
 */
export function resolutionOfKernels(
  kernels: readonly KernelVerdict[],
  hasFailed: boolean,
  others: readonly ScaleTest[] = [],
): number | null {
  const fits = kernels.flatMap(({ control, fit, interval, allowed }) =>
    control || !fit || !interval || fit.slope === 0 ? [] : { slope: fit.slope, interval, allowed },
  );
  return resolutionOf(
    [...fits, ...others].map(({ slope, interval, allowed }) => {
      const [from, to] = interval.map((end) => end / (hasFailed ? slope : 1)) as Range;
      return { interval: [Math.min(from, to), Math.max(from, to)] satisfies Range, allowed };
    }),
  );
}
