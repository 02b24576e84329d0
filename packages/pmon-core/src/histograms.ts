import { elementAt, groupBy, sumOf } from "./collections.js";
import type { Histogram } from "./run-file/index.js";

export function mergeHistograms(histograms: readonly Histogram[]): Histogram {
  return [...groupBy(histograms.flat(), ([ns]) => ns)]
    .map(([ns, buckets]): Histogram[number] => [ns, sumOf(buckets, ([, count]) => count)])
    .sort(([a], [b]) => a - b);
}

/** The shortest time that at least `percent` of the observations did not exceed. */
export function percentileOf(histogram: Histogram, percent: number): number {
  const rank = (percent * sumOf(histogram, ([, count]) => count)) / 100;
  let seen = 0;
  const [ns] = histogram.find(([, count]) => (seen += count) >= rank) ?? elementAt(histogram, -1);
  return ns;
}
