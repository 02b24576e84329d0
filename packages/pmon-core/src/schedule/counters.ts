import { groupBy } from "../collections.js";
import { type UncoreEvent, filtersClash } from "../uncore/uncore-event.js";

function match(choices: readonly (readonly number[])[], taken: readonly number[] = []): readonly number[] | undefined {
  const next = choices[taken.length];
  if (!next) return taken;
  for (const counter of next) {
    const result = taken.includes(counter) ? undefined : match(choices, [...taken, counter]);
    if (result) return result;
  }
  return undefined;
}

/**
 * A counter for each of some different events, or undefined if they do not fit in one pass. An event with a counter of
 * its own gets null. As in Linux, the most restricted event chooses first, and takes the lowest counter.
 */
export function assignCounters(events: readonly UncoreEvent[]): Map<UncoreEvent, number | null> | undefined {
  const assigned = new Map<UncoreEvent, number | null>(events.map((event) => [event, null]));
  const general = events.filter(({ definition }) => !definition.counter);
  for (const [box, own] of groupBy(general, ({ definition }) => definition.box)) {
    if (own.length > box.counters.count) return undefined;
    if (own.some((event, index) => own.slice(0, index).some((earlier) => filtersClash(event, earlier))))
      return undefined;
    own.sort((a, b) => a.definition.counters.length - b.definition.counters.length);
    const counters = match(own.map(({ definition }) => definition.counters));
    if (!counters) return undefined;
    own.forEach((event, index) => assigned.set(event, counters[index] ?? null));
  }
  return assigned;
}

/** No fewer passes can hold these events: for each set of counters, those confined to it need that many turns. */
export function passesForCounters(events: readonly UncoreEvent[]): number {
  const general = events.map(({ definition }) => definition).filter(({ counter }) => !counter);
  const turns = general.map(({ box, counters }) => {
    const confined = general.filter(
      (other) => other.box === box && other.counters.every((counter) => counters.includes(counter)),
    );
    return Math.ceil(confined.length / counters.length);
  });
  return Math.max(1, ...turns);
}
