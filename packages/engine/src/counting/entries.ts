// Events and metrics as `pmon list` shows them.
import {
  type EventDefinition,
  type NamedEvent,
  type NamedMetric,
  PmonError,
  QUANTITIES,
  type Quantity,
  type Relations,
  type ResolvedEvent,
  SYSFS_METRICS,
  type Strength,
  type Vocabulary,
  checkDriverKeeps,
  describeBox,
  describeRelations,
  elementAt,
  eventNames,
  hex,
  isUncorePmu,
  matchPmus,
  pmuFamily,
  resolvePerfEvent,
  selectionOf,
  strengthOf,
} from "@pmon-bench/pmon-core";
import { counterBits } from "./encoding.js";

export interface Entry {
  name: string;
  description: string;
  /** Lines to show under the description. */
  notes?: string[];
}

export interface EventEntry extends Entry {
  intelName: string | null;
  /** Null, as is `config`, if the event cannot be encoded. The description then says why. */
  pmu: string | null;
  config: string | null;
  config1?: string;
}

type RegisterFacts = Pick<EventDefinition, "counters" | "maxIncrement" | "needs" | "onlyIn" | "caveat">;

/** An event of a platform that has register definitions. `bits` is the counter's width. */
export type DefinedEventEntry = EventEntry & RegisterFacts & { box: string; bits: number; unsupported: string | null };

export interface MetricEntry extends Entry {
  box: string | undefined;
  formula: string;
  unit: string | null;
  measures: Quantity | null;
  /** The strongest test that validation has for it. With null, `untested` or `unsupported` may say why there is none. */
  strength: Strength | null;
  relations: Relations | null;
  untested: string | null;
  /** Why the vendor's formula is wrong, if it is kept as published. */
  knownFault: string | null;
  /** Whether pmon defines it, and not the vendor. */
  own: boolean;
  caveat: string | null;
  /** The vendor's formula, if `formula` corrects it. */
  published: { formula: string; fault: string } | null;
  unconfirmed: string | null;
  unsupported: string | null;
}

const notesOf = (...lines: (string | false | null | undefined)[]): string[] =>
  lines.flatMap((line) => (line ? line : []));

function driverNotes(event: ResolvedEvent, { platform, pmus }: Vocabulary): string[] {
  try {
    return checkDriverKeeps(event, describeBox(event, platform, pmus));
  } catch (error) {
    if (error instanceof PmonError) return [`Unsupported. ${error.message}`];
    throw error;
  }
}

function perfEntry(name: string, vocabulary: Vocabulary, named?: NamedEvent): EventEntry {
  const { events, pmus } = vocabulary;
  const intelName = named?.name.startsWith("UNC_") ? name : null;
  try {
    const event = (named && events?.resolve(name, pmus)) ?? resolvePerfEvent(name, pmus);
    const { boxes, unit } = event;
    const { pmu, config, config1 } = elementAt(boxes, 0);
    const description = named?.description || `${pmuFamily(pmu)} event ${hex(config)}${unit ? `, in ${unit}` : ""}`;
    const notes = notesOf(named?.filter && `Depends on the filter ${named.filter}.`, ...driverNotes(event, vocabulary));
    return { name, description, intelName, notes, pmu: pmuFamily(pmu), config: hex(config), config1: hex(config1) };
  } catch (error) {
    // Some aliases leave a field for the user to fill in, and a host may lack a box.
    if (!(error instanceof PmonError)) throw error;
    return { name, description: error.message, intelName, pmu: null, config: null };
  }
}

function definedEntry(event: EventDefinition): DefinedEventEntry {
  const { box, counter, counters, maxIncrement, needs, onlyIn, caveat, unprogrammable = null } = event;
  return {
    name: event.fullName,
    intelName: event.intelName,
    description: event.description,
    box: box.name,
    pmu: typeof counter === "object" ? elementAt(counter.perf.split("/"), 0) : box.pmu,
    config: typeof counter === "object" ? null : hex(selectionOf(event)),
    bits: counterBits(event),
    counters,
    maxIncrement,
    needs,
    onlyIn,
    caveat,
    unsupported: unprogrammable,
    notes: notesOf(
      needs.length > 0 && `Needs a filter on ${needs.join(" and ")}.`,
      unprogrammable && `Unsupported. ${unprogrammable}`,
    ),
  };
}

/** `ofHost` adds the events that the kernel names. Intel's files, if loaded, replace the register definitions' events. */
export function eventEntries(vocabulary: Vocabulary, ofHost: boolean): (EventEntry | DefinedEventEntry)[] {
  const { events, pmus, catalogue } = vocabulary;
  // Intel's files have thousands of events for boxes that a sound host may lack, such as those of HBM.
  const hasUncore = pmus.some(({ name }) => isUncorePmu(name));
  const named = (events?.all ?? []).filter(
    ({ pmu, unsupported, isPublished }) =>
      matchPmus(pmu, pmus).length > 0 || (hasUncore && (unsupported !== undefined || !isPublished)),
  );
  return [
    ...(catalogue && !named.some(({ isPublished }) => isPublished) ? catalogue.events.map(definedEntry) : []),
    ...named.map((event) => perfEntry(event.name, vocabulary, event)),
    ...(ofHost ? eventNames(pmus).map((name) => perfEntry(name, vocabulary)) : []),
  ];
}

const WEAK_TESTS: Partial<Record<Strength, string>> = {
  relational: "Relational test, which is no proof",
  bounds: "Bounds test only, which is no proof",
};

function metricEntry(metric: NamedMetric): MetricEntry {
  const { name, description = "", box, formula, own = !metric.isPublished } = metric;
  const { measures = null, caveat = null, published = null, unconfirmed = null, unsupported = null } = metric;
  const unit = metric.unit ?? (measures && QUANTITIES[measures].unit);
  const { relations = null, untested = null, knownFault = null } = metric;
  const strength = unsupported !== null && (box ?? metric.isPublished) ? null : strengthOf(metric);
  const measured = measures ? `Measures ${measures}${strength ? " (exact test)" : ""}.` : "";
  const notes = notesOf(
    unit ? `= ${formula}  [${unit}]` : `= ${formula}`,
    description && measured,
    !measures && strength && relations && `${WEAK_TESTS[strength] ?? ""}: ${describeRelations(relations)}.`,
    untested && `No test. ${untested}`,
    knownFault && `Wrong as published. ${knownFault}`,
    box && own && "Defined by pmon, not by the guide.",
    caveat,
    published && `Corrected; ${name}.published is the original. ${published.fault}`,
    unconfirmed && `Unconfirmed. ${unconfirmed}`,
    unsupported && `Unsupported. ${unsupported}`,
  );
  const facts = {
    formula,
    unit,
    measures,
    strength,
    relations,
    untested,
    knownFault,
    own,
    caveat,
    published,
    unconfirmed,
    unsupported,
  };
  return { name, description: description || measured, box: box?.name, ...facts, notes };
}

/** A host lists the metrics that it can count, and those of its platform that it cannot, with the cause. */
export function metricEntries({ metrics, offered }: Vocabulary, ofHost: boolean): MetricEntry[] {
  const isLacked = ({ name, unsupported }: NamedMetric): boolean =>
    unsupported !== undefined && !offered.some((other) => other.name === name);
  const isListed = (metric: NamedMetric): boolean =>
    ofHost
      ? !metric.measures || metric.isPublished === true || offered.includes(metric) || isLacked(metric)
      : !SYSFS_METRICS.includes(metric);
  return metrics.filter(isListed).map(metricEntry);
}
