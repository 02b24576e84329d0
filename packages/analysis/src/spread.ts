import { type BandwidthPoint, type LatencyPoint, nsPerLoad, workPerSecond } from "@pmon-bench/pmon-core";
import jStat from "jstat";
import { max, mean, median, min, sampleStandardDeviation } from "simple-statistics";

export interface Spread {
  median: number;
  low: number;
  high: number;
  samples: number[];
}

export function spreadOf(samples: number[]): Spread {
  return { median: median(samples), low: min(samples), high: max(samples), samples };
}

/** Half the width of the 95% confidence interval of the mean of two or more samples, as a share of that mean. */
export function relativeMargin(samples: readonly number[]): number {
  const standardError = sampleStandardDeviation([...samples]) / Math.sqrt(samples.length);
  return (jStat.studentt.inv(0.975, samples.length - 1) * standardError) / mean([...samples]);
}

/** In program bytes per second. */
export function bandwidthOf(point: BandwidthPoint): Spread {
  return spreadOf(point.samples.map(workPerSecond));
}

/** In nanoseconds per load. */
export function latencyOf(point: LatencyPoint): Spread {
  return spreadOf(point.samples.map(nsPerLoad));
}
