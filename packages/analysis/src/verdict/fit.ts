import { sumOf } from "@pmon-bench/pmon-core";
import jStat from "jstat";
import { linearRegression, max, mean, min, sampleVariance } from "simple-statistics";

export interface Point {
  x: number;
  y: number;
}

export interface Fit {
  slope: number;
  intercept: number;
  /** The slope's 95% confidence interval. */
  interval: [low: number, high: number];
  /** The amounts were too alike for an intercept, so any fixed overhead is in the slope. */
  throughOrigin?: true;
}

const FEWEST_AMOUNTS = 4;

/** Half of a slope's 95% confidence interval, from the sums of squares of the residuals and of the amounts. */
function marginOf(residualSquares: number, freedom: number, amountSquares: number): number {
  return jStat.studentt.inv(0.975, freedom) * Math.sqrt(residualSquares / freedom / amountSquares);
}

/** The 95% confidence interval of a mean, or of one mean less another. Null with too few values to tell their noise. */
export function meanInterval(values: readonly number[], less?: readonly number[]): [low: number, high: number] | null {
  const groups = less ? [values, less] : [values];
  const fewest = Math.min(...groups.map(({ length }) => length));
  if (fewest < 2) return null;
  const centre = mean([...values]) - (less ? mean([...less]) : 0);
  const error = Math.sqrt(sumOf(groups, (group) => sampleVariance([...group]) / group.length));
  const margin = jStat.studentt.inv(0.975, fewest - 1) * error;
  return [centre - margin, centre + margin];
}

/** Ordinary least squares. Null with too few different amounts to tell a slope from an overhead. */
export function fitLine(points: readonly Point[]): Fit | null {
  if (new Set(points.map(({ x }) => x)).size < FEWEST_AMOUNTS) return null;
  // Centring keeps the sums of squares of terabytes from cancelling each other's digits.
  const centre = mean(points.map(({ x }) => x));
  const { m: slope, b: atCentre } = linearRegression(points.map(({ x, y }) => [x - centre, y]));
  const residual = sumOf(points, ({ x, y }) => (y - atCentre - slope * (x - centre)) ** 2);
  const margin = marginOf(
    residual,
    points.length - 2,
    sumOf(points, ({ x }) => (x - centre) ** 2),
  );
  return { slope, intercept: atCentre - slope * centre, interval: [slope - margin, slope + margin] };
}

/** A line needs its largest amount to be this many times its smallest. */
const LEAST_SPAN = 2;

/**
 * Fits recorded runs, through the origin if their amounts are too alike. One point gives null, as its noise is unknown.
 */
export function fitLineOrRatio(points: readonly Point[]): Fit | null {
  const amounts = points.map(({ x }) => x);
  const line = points.length > 0 && max(amounts) >= LEAST_SPAN * min(amounts) ? fitLine(points) : null;
  if (line || points.length < 2) return line;
  const squares = sumOf(points, ({ x }) => x * x);
  const slope = sumOf(points, ({ x, y }) => x * y) / squares;
  const margin = marginOf(
    sumOf(points, ({ x, y }) => (y - slope * x) ** 2),
    points.length - 1,
    squares,
  );
  return { slope, intercept: 0, interval: [slope - margin, slope + margin], throughOrigin: true };
}
