// Finds the samples that were disturbed by a burst of other traffic, such as a cron job's or a garbage collection's.
import type { FormulaSamples, Sample } from "@pmon-bench/pmon-core";
import { max, median, medianAbsoluteDeviation } from "simple-statistics";
import { readerOf, workOf } from "./readings.js";

/** In median absolute deviations. This is about five standard deviations. */
const DEVIATIONS = 7.5;
/** A burst is ignored if it is below this share of the error that the tolerance allows in the largest sample. */
const HARMLESS = 0.25;
/** If more than this share of the samples stand out, the cause is noise or the counter itself, and no burst. */
const MOST_DISTURBED = 0.2;

/**
 * The indexes of the samples that lie far from a Theil-Sen line through all of them. A burst within a sample adds to it,
 * and one just before takes write-backs from it.
 */
export function disturbedAmong(samples: readonly Sample[], { metric, tolerance }: FormulaSamples): number[] {
  const read = readerOf(metric.formula);
  const points = samples.flatMap((sample, index) => {
    const y = read(sample);
    return y === null ? [] : { index, x: workOf(sample), y };
  });
  const largest = max([0, ...points.map(({ x }) => x)]);
  // Two samples of nearly the same amount say nothing about the slope.
  const slopes = points.flatMap((a) =>
    points.flatMap((b) => (b.x - a.x > largest / 10 ? (b.y - a.y) / (b.x - a.x) : [])),
  );
  if (slopes.length === 0) return [];
  const slope = median(slopes);
  const height = ({ x, y }: (typeof points)[number]): number => y - slope * x;
  const heights = points.map(height);
  const limit = Math.max(
    DEVIATIONS * medianAbsoluteDeviation(heights),
    HARMLESS * tolerance * largest * Math.max(1, slope),
  );
  const usual = median(heights);
  const disturbed = points.filter((point) => Math.abs(height(point) - usual) > limit);
  return disturbed.length > MOST_DISTURBED * samples.length ? [] : disturbed.map(({ index }) => index);
}
