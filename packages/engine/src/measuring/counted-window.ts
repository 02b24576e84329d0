import { type Count, type CountedWindow, type Counters, countsBetween, elementAt } from "@pmon-bench/pmon-core";
import type { Observer } from "@pmon-bench/workloads";

export interface Reading {
  /** On the monotonic clock, halfway through reading the counters. */
  seconds: number;
  counts: Count[];
}

export function takeReading(counters: Counters): Reading {
  const nowNs = (): bigint => counters.nowNs?.() ?? process.hrtime.bigint();
  const start = nowNs();
  const counts = counters.read();
  return { seconds: Number(start + nowNs()) / 2e9, counts };
}

export function windowBetween(before: Reading, after: Reading): CountedWindow {
  return { seconds: after.seconds - before.seconds, counts: countsBetween(before.counts, after.counts) };
}

/** Counters that may have several passes to choose from. */
export type TurnCounters = Counters & { select?(turn: number): void };

/** Calls `run` once for each turn, with the next pass on the counters. `run` tells the observer when to read them. */
export async function countTurns<Result>(
  counters: TurnCounters,
  turns: number,
  run: (observer: Observer) => Promise<Result>,
): Promise<{ window: CountedWindow; threadSeconds: number; result: Result }[]> {
  const outcomes = [];
  for (let turn = 0; turn < turns; turn++) {
    counters.select?.(turn);
    const readings: Reading[] = [];
    const read = (): void => void readings.push(takeReading(counters));
    const spans: number[] = [];
    const result = await run({ before: read, after: read, onSpan: (seconds) => spans.push(seconds) });
    const window = windowBetween(elementAt(readings, 0), elementAt(readings, 1));
    // The model reports no span, because its readings take no time.
    outcomes.push({ window, threadSeconds: spans[0] ?? window.seconds, result });
  }
  return outcomes;
}
