import { type BandwidthPoint, type LatencyPoint, nsPerLoad, workPerSecond } from "@pmon-bench/pmon-core";
import { max, median, min } from "simple-statistics";

export interface Spread {
  median: number;
  low: number;
  high: number;
  samples: number[];
}

export function spreadOf(samples: number[]): Spread {
  return { median: median(samples), low: min(samples), high: max(samples), samples };
}

/** In program bytes per second. */
export function bandwidthOf(point: BandwidthPoint): Spread {
  return spreadOf(point.samples.map(workPerSecond));
}

/** In nanoseconds per load. */
export function latencyOf(point: LatencyPoint): Spread {
  return spreadOf(point.samples.map(nsPerLoad));
}
