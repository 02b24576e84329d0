import { elementAt } from "./collections.js";
import type { Count } from "./run-file/index.js";

/** Running counters. Readings start at 0, only grow, and keep their order, so a window is the difference of two. */
export interface Counters {
  read(): Count[];
  close(): void;
  /** The clock that they run by, if not this host's. */
  nowNs?(): bigint;
}

/**
 * The events that happened while a counter was enabled. A multiplexed one is scaled up from the time that it
 * ran; one that never ran gives null, which is not 0.
 */
function estimateCount({ count, enabledNs, runningNs }: Count): bigint | null {
  // Equal times cover a process that slept throughout: its counters were neither enabled nor running.
  if (runningNs === enabledNs) return BigInt(count);
  const [value, enabled, running] = [BigInt(count), BigInt(enabledNs), BigInt(runningNs)];
  if (running > enabled) return value;
  return running === 0n ? null : (value * enabled + running / 2n) / running;
}

/** The total of several counters. One missing part makes the total missing, since a partial sum would mislead. */
export function totalCount(counts: readonly Count[]): bigint | null {
  let total = 0n;
  for (const count of counts) {
    const estimate = estimateCount(count);
    if (estimate === null) return null;
    total += estimate;
  }
  return counts.length > 0 ? total : null;
}

/** The smallest share of its enabled time that any of these counters ran for. */
export function runningShare(counts: readonly Count[]): number {
  return counts.reduce((least, { enabledNs, runningNs }) => {
    return enabledNs === runningNs || enabledNs === "0"
      ? least
      : Math.min(least, Number(runningNs) / Number(enabledNs));
  }, 1);
}

const gain = (from: string, to: string): string => BigInt.asUintN(64, BigInt(to) - BigInt(from)).toString();

/** What each counter gained between two readings of the same set. */
export function countsBetween(before: readonly Count[], after: readonly Count[]): Count[] {
  return after.map((end, index) => {
    const start = elementAt(before, index);
    const { event, pmu, cpu, socket } = end;
    const enabledNs = gain(start.enabledNs, end.enabledNs);
    const ranThroughout = start.runningNs === start.enabledNs && end.runningNs === end.enabledNs;
    return {
      event,
      pmu,
      cpu,
      socket,
      count: gain(start.count, end.count),
      enabledNs,
      runningNs: ranThroughout ? enabledNs : gain(start.runningNs, end.runningNs),
    };
  });
}
