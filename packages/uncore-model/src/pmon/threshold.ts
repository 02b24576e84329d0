import type { Activity } from "./event.js";

const EDGE = 1 << 18;
const INVERT = 1 << 23;

/** The probabilities of exactly `count`, and of fewer. */
function poisson(mean: number, count: number): { exactly: number; fewer: number } {
  let [exactly, fewer] = [Math.exp(-mean), 0];
  for (let below = 0; below < count; below++) {
    fewer += exactly;
    exactly *= mean / (below + 1);
  }
  return { exactly, fewer };
}

/**
 * How much an event adds to a counter under its threshold, invert and edge bits. The model is not cycle-accurate, so it
 * assumes that a queue's occupancy has a Poisson distribution, and that other events are spread evenly over the cycles.
 */
export function incrementOf(control: number, { total, arrivals }: Activity, cycles: number): number {
  const threshold = control >>> 24;
  if (threshold === 0 || cycles === 0) return total;
  const mean = total / cycles;
  const reached =
    arrivals === undefined ? Math.min(1, Math.max(0, mean - threshold + 1)) : 1 - poisson(mean, threshold).fewer;
  // Rising and falling edges alternate, so there are as many of each.
  if (control & EDGE)
    return arrivals === undefined ? cycles * reached * (1 - reached) : arrivals * poisson(mean, threshold - 1).exactly;
  return cycles * (control & INVERT ? 1 - reached : reached);
}
