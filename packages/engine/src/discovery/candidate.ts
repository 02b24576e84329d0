import type { EventProfile, EventRate } from "@pmon-bench/analysis";
import { type CountingPlan, InputError, elementAt, hasRegisters, isPerfEvent, pmuFamily } from "@pmon-bench/pmon-core";
import { type Target, planOn } from "../counting/target.js";

/** An event that may measure the quantity. Its rates are filled in as it is counted. */
export interface Candidate extends EventProfile {
  rates: Map<string, EventRate>;
  /** The same for all names of one event. */
  encoding: string;
  /** Whether it is counted for the kernel's threads, as a core's or a software event is. */
  followsTasks: boolean;
}

export function planEvents(events: readonly string[], target: Target): CountingPlan {
  return planOn(target, { events: [], metrics: events });
}

/** Throws if the event cannot be encoded on this target. */
export function candidateOf(facts: Pick<EventProfile, "event" | "description" | "scanned">, target: Target): Candidate {
  const plan = planEvents([facts.event], target);
  if (plan.subjects.length !== 1) throw new InputError(`${facts.event} is not one event.`);
  const event = elementAt(plan.events, 0);
  const words = hasRegisters(event)
    ? [event.definition.counter, event.control, event.filters, event.nodes]
    : event.boxes.slice(0, 1).flatMap(({ config, config1, config2 }) => [config, config1, config2]);
  const box = pmuFamily(event.pmu);
  return {
    ...facts,
    box,
    rates: new Map(),
    encoding: JSON.stringify([box, words], (_, value: unknown) => (typeof value === "bigint" ? String(value) : value)),
    followsTasks: isPerfEvent(event) && event.followsTasks,
  };
}
