import { groupBy } from "../collections.js";

/** The bits of a filter register that an event depends on, and their values. */
export interface FilterBits {
  mask: bigint;
  value: bigint;
}

/** What an event needs of its box. */
export interface Constraints {
  /** The general counters that can count it. Empty if it has a fixed counter. */
  counters: readonly number[];
  /** By register. All counters of a box share these registers. */
  filters: Record<string, FilterBits>;
  /** The driver does not keep to these constraints, so the kernel must not be left to multiplex the event's box. */
  needsPasses?: boolean;
  /** The most events that its box may count at once, itself included. */
  mostOnBox?: number;
}

/** All that the scheduler knows of an event, on any platform. */
export interface Schedulable {
  /** Equal events have equal keys. */
  key: string;
  /** Its kind of box, by Linux's name without the box number. */
  pmu: string;
  /** Null if they are unknown. The kernel then places the event, and multiplexes it if need be. */
  constraints: Constraints | null;
}

const countersOf = ({ constraints }: Schedulable): readonly number[] => constraints?.counters ?? [];

function generalByBox<Event extends Schedulable>(events: readonly Event[]): Event[][] {
  const general = events.filter((event) => countersOf(event).length > 0);
  return [...groupBy(general, ({ pmu }) => pmu).values()];
}

function filtersClash(first: Schedulable, second: Schedulable): boolean {
  return Object.entries(first.constraints?.filters ?? {}).some(([register, { mask, value }]) => {
    const other = second.constraints?.filters[register];
    return other !== undefined && ((value ^ other.value) & mask & other.mask) !== 0n;
  });
}

function match(choices: readonly (readonly number[])[], taken: readonly number[] = []): readonly number[] | undefined {
  const next = choices[taken.length];
  if (!next) return taken;
  for (const counter of next) {
    const result = taken.includes(counter) ? undefined : match(choices, [...taken, counter]);
    if (result) return result;
  }
  return undefined;
}

/** A lower bound on the passes of one box: the events that are confined to a set of counters must take turns on it. */
function leastPassesOnBox(events: readonly Schedulable[]): number {
  const choices = events.map(countersOf);
  const turns = choices.map((counters) => {
    const confined = choices.filter((other) => other.every((counter) => counters.includes(counter)));
    return Math.ceil(confined.length / counters.length);
  });
  return Math.max(...turns);
}

export function leastPasses(events: readonly Schedulable[]): number {
  return Math.max(1, ...generalByBox(events).map(leastPassesOnBox));
}

/**
 * Gives each event a counter, or returns undefined if they do not fit in one pass. An event that needs no general counter
 * gets null. As in Linux, the most restricted event chooses first, and takes the lowest counter.
 */
export function assignCounters<Event extends Schedulable>(
  events: readonly Event[],
): Map<Event, number | null> | undefined {
  const assigned = new Map<Event, number | null>(events.map((event) => [event, null]));
  for (const onBox of generalByBox(events)) {
    if (leastPassesOnBox(onBox) > 1) return undefined;
    if (onBox.some(({ constraints }) => onBox.length > (constraints?.mostOnBox ?? Infinity))) return undefined;
    if (onBox.some((event, index) => onBox.slice(0, index).some((earlier) => filtersClash(event, earlier))))
      return undefined;
    onBox.sort((a, b) => countersOf(a).length - countersOf(b).length);
    const counters = match(onBox.map(countersOf));
    if (!counters) return undefined;
    onBox.forEach((event, index) => assigned.set(event, counters[index] ?? null));
  }
  return assigned;
}
