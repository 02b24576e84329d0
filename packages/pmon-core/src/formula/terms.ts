import type { ResolvedEvent } from "../perf/resolve-event.js";
import type { Schedulable } from "../schedule/counters.js";
import type { UncoreEvent } from "../uncore/uncore-event.js";
import type { Arithmetic } from "./syntax.js";
import { leavesOf } from "./tree.js";

/** An event that is known by its perf_event codes alone. */
export interface PerfEvent extends ResolvedEvent, Schedulable {
  /** Events that are opened with it only to take up the counters that cannot count it. */
  placeholders?: PerfEvent[];
}

export type CountedEvent = UncoreEvent | PerfEvent;

/** Whether the event has register definitions, so that any backend can count it. */
export function hasRegisters(event: CountedEvent): event is UncoreEvent {
  return "definition" in event;
}

export function isPerfEvent(event: CountedEvent): event is PerfEvent {
  return !hasRegisters(event);
}

/** An event's count, or the number of boxes that count it. */
export interface EventTerm {
  kind: "event" | "boxes";
  event: CountedEvent;
  at: number;
}

/** A leaf of a formula whose metrics, variables and settings have been expanded. */
export type Term = EventTerm | { kind: "block"; name: string } | { kind: "seconds" } | { kind: "sockets" };
export type TermTree = Arithmetic<Term>;

export function eventTermsOf(tree: TermTree): EventTerm[] {
  return leavesOf<Term>(tree).filter((term) => "event" in term);
}

export function uncoreEventsOf(tree: TermTree): UncoreEvent[] {
  return eventTermsOf(tree)
    .map(({ event }) => event)
    .filter(hasRegisters);
}
