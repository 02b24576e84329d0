// When a point has enough samples.
import { relativeMargin } from "@pmon-bench/analysis";

export interface Sampling {
  /** The measuring time and the number of samples, if sampling does not stop early. */
  seconds: number;
  samples: number;
  /** Sampling stops once the 95% confidence interval of the mean lies within this share of it. At 0 it never does. */
  precision?: number | undefined;
}

const FEWEST_SAMPLES = 3;

/** At least half are taken, since the first few of many samples can agree by chance. */
export function isPrecise(values: readonly number[], { samples, precision }: Sampling): boolean {
  if (!precision || values.length < Math.max(FEWEST_SAMPLES, samples / 2)) return false;
  return relativeMargin(values) <= precision;
}

/** The time of all samples, since only the run shows whether a host is quiet enough to stop early. Every pass of the counters gets one. */
export function samplingSeconds({ seconds, samples }: Sampling, passes: number, overheadSeconds: number): number {
  return Math.max(samples, passes) * (seconds / samples + overheadSeconds);
}
