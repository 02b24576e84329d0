// A loop of `perf stat -x` leaves nothing between its runs, so only the order of the counters tells them apart.
import type { Reading } from "../format.js";

/** Each metric may repeat an event within one run, up to about this often. */
const MOST_REPEATS = 8;
/** The share of the runs that must have every counter, where some lack a line. */
const WHOLE_SHARE = 2 / 3;

export const isSameCounter = (one: Reading, other: Reading | undefined): boolean =>
  one.event === other?.event && one.place === other.place && one.box === other.box;

function equalRunsIn(readings: readonly Reading[]): Reading[][] | undefined {
  const length = readings
    .flatMap((reading, index) => (index > 0 && isSameCounter(reading, readings[0]) ? index : []))
    .slice(0, MOST_REPEATS)
    .find(
      (period) =>
        readings.length >= 2 * period &&
        readings.every((reading, index) => isSameCounter(reading, readings[index % period])),
    );
  if (length === undefined) return undefined;
  return Array.from({ length: Math.ceil(readings.length / length) }, (_, run) =>
    readings.slice(run * length, (run + 1) * length),
  );
}

/** Where lines are missing, a run begins wherever the order of the counters goes back. */
function unequalRunsIn(readings: readonly Reading[]): Reading[][] | undefined {
  const ranks = new Map<string, number>();
  const runs: Reading[][] = [];
  let before = Infinity;
  for (const reading of readings) {
    const key = JSON.stringify([reading.event, reading.box, reading.place]);
    const rank = ranks.get(key) ?? ranks.size;
    ranks.set(key, rank);
    if (rank <= before) runs.push([]);
    runs.at(-1)?.push(reading);
    before = rank;
  }
  const whole = runs.filter(({ length }) => length === ranks.size).length;
  return whole >= 2 && whole >= WHOLE_SHARE * runs.length ? runs : undefined;
}

/** Splits lines that repeat one list of counters. */
export function runsIn(readings: readonly Reading[]): (readonly Reading[])[] {
  return equalRunsIn(readings) ?? unequalRunsIn(readings) ?? [readings];
}
