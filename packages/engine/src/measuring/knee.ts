import { elementAt } from "@pmon-bench/pmon-core";

interface CurvePoint {
  /** What the throttle allowed, as a share of the peak. */
  offered: number;
  /** What was moved, likewise. */
  achieved: number;
  nsPerLoad: number;
}

/** Every curve has the unthrottled point and points at these shares of its bandwidth, whatever the budget. */
const FIRST_LOADS = [0, 0.02, 0.5, 0.8];
export const FEWEST_POINTS = 1 + FIRST_LOADS.length;
/** Closer loads than this differ only by noise. */
const NARROWEST_GAP = 0.01;
/** About as many as can lie that far apart. */
export const MOST_POINTS = 1 / NARROWEST_GAP;
/** On a curve whose latency rises by less than this factor, differences are mostly noise too. */
const LEAST_RISE = 1.5;
/** A step in latency counts for more than one in bandwidth, which draws the points to the knee. */
const LATENCY_WEIGHT = 2;

/**
 * The load at the middle of the curve's longest segment. Undefined once all points are too close to tell apart. Latency
 * counts by its logarithm: behind hundreds of injectors it ends so high that the knee would otherwise look flat.
 */
function nextLoad(points: readonly CurvePoint[]): number | undefined {
  const sorted = points.toSorted((a, b) => a.offered - b.offered);
  const latencies = sorted.map(({ nsPerLoad }) => nsPerLoad);
  const rise = Math.log(Math.max(Math.max(...latencies) / Math.min(...latencies), LEAST_RISE));
  const stretches = sorted.slice(1).flatMap((to, index) => {
    const from = elementAt(sorted, index);
    if (to.offered - from.offered < 2 * NARROWEST_GAP) return [];
    const climb = (LATENCY_WEIGHT * Math.log(to.nsPerLoad / from.nsPerLoad)) / rise;
    return { length: Math.hypot(to.achieved - from.achieved, climb), middle: (from.offered + to.offered) / 2 };
  });
  return stretches.sort((a, b) => b.length - a.length)[0]?.middle;
}

/** What one load gave. */
interface Response {
  injectorBytesPerSecond: readonly number[];
  bytesPerSecond: number;
  nsPerLoad: number;
}

/**
 * Visits the fixed loads, and then those where the curve bends most, until it has `most` points. Null is the unthrottled
 * load. No clock is read, so a host on which each visit is slow gets the same points.
 */
export async function visitLoads(
  most: number,
  visit: (bytesPerSecond: number | null) => Promise<Response>,
): Promise<void> {
  const { bytesPerSecond: peak, injectorBytesPerSecond: rates, nsPerLoad } = await visit(null);
  // All injectors get the same throttle. Where some are faster than others, it holds those back until well above the peak.
  const points = [{ offered: Math.max(1, (Math.max(...rates) * rates.length) / peak), achieved: 1, nsPerLoad }];
  while (points.length < Math.max(most, FEWEST_POINTS)) {
    const offered = FIRST_LOADS[points.length - 1] ?? nextLoad(points);
    if (offered === undefined) return;
    const response = await visit(offered * peak);
    points.push({ offered, achieved: response.bytesPerSecond / peak, nsPerLoad: response.nsPerLoad });
  }
}
