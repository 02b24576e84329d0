import { sumOf } from "@pmon-bench/pmon-core";
import jStat from "jstat";
import { linearRegression, mean } from "simple-statistics";

export interface Point {
  x: number;
  y: number;
}

export interface Fit {
  slope: number;
  intercept: number;
  /** The slope's 95% confidence interval. */
  interval: [low: number, high: number];
}

const FEWEST_AMOUNTS = 4;

/** Ordinary least squares. Null with too few different amounts to tell a slope from an overhead. */
export function fitLine(points: readonly Point[]): Fit | null {
  if (new Set(points.map(({ x }) => x)).size < FEWEST_AMOUNTS) return null;
  // Centring keeps the sums of squares of terabytes from cancelling each other's digits.
  const centre = mean(points.map(({ x }) => x));
  const { m: slope, b: atCentre } = linearRegression(points.map(({ x, y }) => [x - centre, y]));
  const freedom = points.length - 2;
  const residual = sumOf(points, ({ x, y }) => (y - atCentre - slope * (x - centre)) ** 2) / freedom;
  const margin = jStat.studentt.inv(0.975, freedom) * Math.sqrt(residual / sumOf(points, ({ x }) => (x - centre) ** 2));
  return { slope, intercept: atCentre - slope * centre, interval: [slope - margin, slope + margin] };
}
