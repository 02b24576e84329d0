import { type Count, type CountedWindow, type Counters, countsBetween, elementAt } from "@pmon-bench/pmon-core";
import type { Observer } from "@pmon-bench/workloads";

export interface Reading {
  /** On the monotonic clock, halfway through reading the counters. */
  seconds: number;
  counts: Count[];
}

export function takeReading(counters: Counters): Reading {
  const start = performance.now();
  const counts = counters.read();
  return { seconds: (start + performance.now()) / 2000, counts };
}

export function windowBetween(before: Reading, after: Reading): CountedWindow {
  return { seconds: after.seconds - before.seconds, counts: countsBetween(before.counts, after.counts) };
}

/** Runs something that tells an observer when it starts and ends, and counts in between. */
export async function countAround<Result>(
  counters: Counters,
  run: (observer: Observer) => Promise<Result>,
): Promise<CountedWindow & Result> {
  const readings: Reading[] = [];
  const read = (): void => void readings.push(takeReading(counters));
  const result = await run({ before: read, after: read });
  return { ...windowBetween(elementAt(readings, 0), elementAt(readings, 1)), ...result };
}
