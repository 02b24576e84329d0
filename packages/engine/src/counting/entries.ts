// Events and metrics as `pmon list` shows them.
import {
  type NamedEvent,
  type NamedMetric,
  PmonError,
  QUANTITIES,
  SNBEP,
  SYSFS_METRICS,
  type ServerVocabulary,
  type Vocabulary,
  elementAt,
  eventNames,
  hex,
  matchPmus,
  pmuFamily,
  resolvePerfEvent,
  selectionOf,
} from "@pmon-bench/pmon-core";
import { counterBits } from "./encoding.js";

export interface Entry {
  name: string;
  description: string;
  /** Lines to show under the description. */
  notes?: (string | false | undefined | null)[];
}

export interface EventEntry extends Entry {
  intelName: string | null;
  pmu: string | null | undefined;
  config: string | null;
  config1?: string;
}

export interface MetricEntry extends Entry {
  formula: string;
  unit: string | null;
  measures: string | null;
}

function perfEntry(name: string, { events, pmus }: Vocabulary, named?: NamedEvent): EventEntry {
  const intelName = named?.name.startsWith("UNC_") ? name : null;
  try {
    const { boxes, unit } = (named && events?.resolve(name, pmus)) ?? resolvePerfEvent(name, pmus);
    const { pmu, config, config1 } = elementAt(boxes, 0);
    const description = named?.description || `${pmuFamily(pmu)} event ${hex(config)}${unit ? `, in ${unit}` : ""}`;
    const notes = [named?.filter && `Depends on the filter ${named.filter}.`];
    return { name, description, intelName, notes, pmu: pmuFamily(pmu), config: hex(config), config1: hex(config1) };
  } catch (error) {
    // Some aliases leave a field for the user to fill in, and a host may lack a box.
    if (!(error instanceof PmonError)) throw error;
    return { name, description: error.message, intelName, pmu: null, config: null };
  }
}

function catalogueEvents(): EventEntry[] {
  return SNBEP.events.map((event) => {
    const {
      fullName,
      intelName,
      description,
      box,
      counter,
      counters,
      maxIncrement,
      needs,
      onlyIn,
      caveat,
      unprogrammable,
    } = event;
    const place =
      typeof counter === "object"
        ? { pmu: counter.perf.split("/")[0], config: null }
        : {
            pmu: box.pmu,
            config: hex(selectionOf(event)),
          };
    const facts = {
      box: box.name,
      ...place,
      bits: counterBits(event),
      counters,
      maxIncrement,
      needs,
      onlyIn,
      caveat,
      unsupported: unprogrammable ?? null,
    };
    const notes = [
      needs.length > 0 && `Needs a filter on ${needs.join(" and ")}.`,
      unprogrammable && `Unsupported. ${unprogrammable}`,
    ];
    return { name: fullName, intelName, description, ...facts, notes };
  });
}

function catalogueMetrics(): MetricEntry[] {
  return SNBEP.metrics.map(
    ({
      fullName,
      description,
      formula,
      unit,
      box,
      own = false,
      measures = null,
      caveat = null,
      published = null,
      missingEvent,
    }) => {
      const unsupported = missingEvent === undefined ? null : `No source defines ${missingEvent}.`;
      const notes = [
        `= ${formula}  [${unit}]`,
        measures && `Measures ${measures}.`,
        own && "Defined by pmon, not by the guide.",
        caveat,
        published && `Corrected; ${fullName}.published is the original. ${published.fault}`,
        unsupported && `Unsupported. ${unsupported}`,
      ];
      return {
        name: fullName,
        description,
        box: box.name,
        formula,
        unit,
        measures,
        own,
        caveat,
        published,
        unsupported,
        notes,
      };
    },
  );
}

/** `ofHost` adds the events that the kernel names. */
export function eventEntries(vocabulary: ServerVocabulary, ofHost: boolean): EventEntry[] {
  const { events, pmus, onPlatform } = vocabulary;
  const named = (events?.all ?? []).filter(({ pmu }) => matchPmus(pmu, pmus).length > 0);
  return [
    ...(onPlatform && !named.some(({ isPublished }) => isPublished) ? catalogueEvents() : []),
    ...named.map((event) => perfEntry(event.name, vocabulary, event)),
    ...(ofHost ? eventNames(pmus).map((name) => perfEntry(name, vocabulary)) : []),
  ];
}

/** A host lists only those of its platform's metrics that it has the boxes for. */
export function metricEntries({ metrics, offered, onPlatform }: ServerVocabulary, ofHost: boolean): MetricEntry[] {
  const listed = onPlatform ? catalogueMetrics() : [];
  const isListed = (metric: NamedMetric): boolean =>
    ofHost
      ? !metric.measures || metric.isPublished === true || offered.includes(metric)
      : !SYSFS_METRICS.includes(metric);
  const named = metrics
    .filter((metric) => isListed(metric) && !listed.some(({ name }) => name === metric.name))
    .map(
      ({
        name,
        formula,
        measures = null,
        description,
        caveat = null,
        unconfirmed = null,
        unsupported = null,
        unit,
        isPublished = false,
      }) => {
        const notes = [
          `= ${formula}`,
          description && measures && `Measures ${measures}.`,
          caveat,
          unconfirmed && `Unconfirmed. ${unconfirmed}`,
          unsupported && `Unsupported. ${unsupported}`,
        ];
        const facts = {
          formula,
          unit: unit ?? (measures && QUANTITIES[measures].unit),
          measures,
          caveat,
          unconfirmed,
          unsupported,
          own: !isPublished,
        };
        return { name, description: description || (measures ? `Measures ${measures}.` : ""), ...facts, notes };
      },
    );
  return [...listed, ...named];
}
