// The candidates that have names: the platform's events, those of Intel's files, and the kernel's.
import { operandOf } from "@pmon-bench/analysis";
import {
  type EventDefinition,
  PmonError,
  type Vocabulary,
  eventNames,
  groupBy,
  matchPmus,
} from "@pmon-bench/pmon-core";
import { type Target, vocabularyOf } from "../counting/target.js";
import { type Candidate, candidateOf } from "./candidate.js";
import type { SearchSettings } from "./options.js";
import { checkPatterns, isExcluded, isWanted } from "./patterns.js";

interface Named {
  event: string;
  description?: string | undefined;
  /** What a pattern may match. */
  names: string[];
}

/** Empty for a filter whose values cannot be listed, such as an address. */
function valuesOf(filter: string, { box }: EventDefinition): string[] {
  return filter === "nid" ? ["my_node", "other_nodes"] : Object.keys(box.filters[filter]?.names ?? {});
}

/** One event for each setting of the filters that it needs. */
function withFilters(definition: EventDefinition): (Named & { settings: string })[] {
  const { fullName, intelName, description, needs } = definition;
  return needs
    .reduce<string[][]>(
      (lists, filter) =>
        lists.flatMap((list) => valuesOf(filter, definition).map((value) => [...list, `${filter}=${value}`])),
      [[]],
    )
    .map((list) => {
      const settings = list.length === 0 ? "" : ` with:{${list.join(",")}}`;
      const names = [fullName, ...(intelName === null ? [] : [intelName])].map((name) => name + settings);
      return { event: fullName + settings, description, names, settings };
    });
}

function namedIn({ catalogue, events, pmus }: Vocabulary): Named[] {
  // An occupancy adds up a queue's length, so it is no count of transfers.
  const defined = (catalogue?.events ?? [])
    .filter(({ unit, unprogrammable, followsCounter0 }) => unit !== "occupancy" && !unprogrammable && !followsCounter0)
    .flatMap(withFilters);
  const listed = (events?.all ?? []).filter(({ pmu, unsupported }) => !unsupported && matchPmus(pmu, pmus).length > 0);
  return [
    // A box has one filter for all its counters, so events with the same settings are kept together.
    ...[...groupBy(defined, ({ settings }) => settings).values()].flat(),
    ...listed.map(({ name, description }) => ({ event: operandOf(name), description, names: [name] })),
    ...eventNames(pmus).map((name) => ({ event: operandOf(name), names: [name] })),
  ];
}

/** Of several names for one event, the first stands. */
export function distinct(candidates: readonly Candidate[]): Candidate[] {
  return [...groupBy(candidates, ({ encoding }) => encoding).values()].map(([first]) => first);
}

/** `refusals` say why the other events that the patterns match cannot be encoded. */
export function namedCandidates(
  settings: SearchSettings,
  target: Target,
): { candidates: Candidate[]; refusals: string[] } {
  const named = namedIn(vocabularyOf(target));
  // What a scan makes up may be excluded too, and has no name yet.
  checkPatterns(
    named.flatMap(({ names }) => names),
    [...settings.events, ...(settings.scan.length > 0 ? [] : settings.exclude)],
    target.model ? "`pmon list events --platform snbep` shows their names." : "`pmon list events` shows their names.",
  );
  const encode = (events: readonly Named[]): (Candidate | PmonError)[] =>
    events.map(({ event, description }) => {
      try {
        return candidateOf({ event, description }, target);
      } catch (error) {
        if (error instanceof PmonError) return error;
        throw error;
      }
    });
  // An event that is excluded under one name must not come back under another.
  const excluded = encode(named.filter(({ names }) => isExcluded(names, settings)));
  const barred = new Set(excluded.flatMap((event) => (event instanceof PmonError ? [] : event.encoding)));
  const wanted = encode(named.filter(({ names }) => isWanted(names, settings)));
  return {
    candidates: distinct(
      wanted.flatMap((event) => (event instanceof PmonError || barred.has(event.encoding) ? [] : event)),
    ),
    refusals: wanted.flatMap((event) => (event instanceof PmonError ? event.message : [])),
  };
}
