import { elementAt } from "@pmon-bench/pmon-core";

export interface CurvePoint {
  /** What the throttle allowed, as a share of the peak. */
  offered: number;
  /** What was moved, likewise. */
  achieved: number;
  nsPerLoad: number;
}

/** Closer loads than this differ only by noise. */
const NARROWEST_GAP = 0.01;
/** On a curve that rises by less than this part of its lowest latency, differences are mostly noise too. */
const LEAST_RISE = 0.5;
/** A step in latency counts for more than one in bandwidth, which draws the points to the knee. */
const LATENCY_WEIGHT = 2;

/** The load at the middle of the curve's longest segment. Undefined once all points are too close to tell apart. */
export function nextLoad(points: readonly CurvePoint[]): number | undefined {
  const sorted = points.toSorted((a, b) => a.offered - b.offered);
  const latencies = sorted.map(({ nsPerLoad }) => nsPerLoad);
  const lowest = Math.min(...latencies);
  const rise = Math.max(Math.max(...latencies) - lowest, LEAST_RISE * lowest);
  const stretches = sorted.slice(1).flatMap((to, index) => {
    const from = elementAt(sorted, index);
    if (to.offered - from.offered < 2 * NARROWEST_GAP) return [];
    const length = Math.hypot(to.achieved - from.achieved, (LATENCY_WEIGHT * (to.nsPerLoad - from.nsPerLoad)) / rise);
    return { length, middle: (from.offered + to.offered) / 2 };
  });
  return stretches.sort((a, b) => b.length - a.length)[0]?.middle;
}
