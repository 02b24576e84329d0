import { BLOCK_EVENTS, BLOCK_METRICS } from "../block-events.js";
import { unique } from "../collections.js";
import { InputError, describeUnknown } from "../errors.js";
import type { NamedEvents } from "../perf/named-events.js";
import type { Pmu } from "../perf/pmu.js";
import { type ResolvedEvent, UnknownEventError, eventNames, resolvePerfEvent } from "../perf/resolve-event.js";
import type { Platform, PlatformMetric } from "../platforms/index.js";
import { QUANTITY_NAMES } from "../quantities.js";
import type { Catalogue } from "../uncore/catalogue.js";
import type { BoxType, CatalogueMetric, EventDefinition } from "../uncore/definitions.js";

/** A metric over perf events: a platform's, one that rests on sysfs, or one from Intel's files. */
export interface NamedMetric extends PlatformMetric {
  name: string;
  unsupported?: string | undefined;
  isPublished?: boolean | undefined;
}

export const CORES_PER_SOCKET = "CORES_PER_SOCKET";

/** What the names in a formula can mean. */
export interface Vocabulary {
  catalogue: Catalogue;
  pmus: readonly Pmu[];
  metrics: readonly NamedMetric[];
  events?: NamedEvents | undefined;
  platform?: Platform | undefined;
  coresPerSocket?: number | undefined;
  /** For another platform that was asked for by name: the catalogue's names mean nothing there. */
  withoutCatalogue?: boolean;
  /** On the catalogue's own platform its names come first. Elsewhere the host's do. */
  onPlatform: boolean;
  /** Refuses an uncore event in perf's notation that the catalogue cannot stand for, as the direct backend must. */
  catalogueOnly: boolean;
}

export type Meaning =
  | { kind: "event"; definition: EventDefinition }
  | { kind: "metric"; metric: CatalogueMetric; formula: string; published: boolean; x: string | undefined }
  | { kind: "host metric"; metric: NamedMetric }
  | { kind: "block"; name: string }
  | { kind: "perf"; event: ResolvedEvent };

export const VARIABLE_IN_NAME = /(?<=RANK|NODE)x/i;
const PUBLISHED = /\.published$/i;

function inCatalogue(name: string, catalogue: Catalogue): Meaning[] {
  const events = catalogue.findEvents(name);
  if (events.length > 0) return events.map((definition) => ({ kind: "event", definition }));
  const published = PUBLISHED.test(name);
  const x = /(?<=RANK|NODE)\d+/i.exec(name)?.[0];
  return catalogue.findMetrics(name.replace(PUBLISHED, "").replace(/(?<=RANK|NODE)\d+/i, "x")).map((metric) => {
    const formula = (published ? metric.published?.formula : undefined) ?? metric.formula;
    return { kind: "metric", metric, formula, published, x };
  });
}

export function boxOf(meaning: Meaning): BoxType | undefined {
  return meaning.kind === "event" ? meaning.definition.box : meaning.kind === "metric" ? meaning.metric.box : undefined;
}

function onHost(name: string, { metrics, pmus, events }: Vocabulary): Meaning {
  const wanted = name.toLowerCase();
  if (Object.values<string>(BLOCK_EVENTS).includes(wanted)) return { kind: "block", name: wanted };
  // The block layer sees only drives, so a quantity's name never stands for its metrics.
  const metric =
    metrics.find(({ measures }) => measures?.toLowerCase() === wanted) ??
    [...metrics, ...BLOCK_METRICS].find((own) => own.name.toLowerCase() === wanted && own.formula !== own.name);
  return metric
    ? { kind: "host metric", metric }
    : { kind: "perf", event: events?.resolve(name, pmus) ?? resolvePerfEvent(name, pmus) };
}

function unknown(
  name: string,
  { catalogue, pmus, events, metrics, platform, onPlatform, withoutCatalogue }: Vocabulary,
): InputError {
  const named = events?.all ?? [];
  const isIntel = platform?.vendor === "GenuineIntel" && !onPlatform;
  const listed = withoutCatalogue || isIntel ? undefined : catalogue;
  const masks = [
    ...(listed?.events ?? []),
    ...named.map((event) => ({ name: event.name, fullName: null, intelName: null })),
  ].filter((event) =>
    [event.name, event.fullName, event.intelName].some((own) =>
      own?.toLowerCase().startsWith(`${name.toLowerCase()}.`),
    ),
  );
  if (masks.length > 0) {
    const choices = unique(masks.map((event) => event.name.slice(event.name.indexOf(".") + 1)))
      .slice(0, 20)
      .join(", ");
    return new InputError(`"${name}" needs a unit mask after a dot: ${choices}.`);
  }
  const aliases = pmus.flatMap((pmu) => Object.keys(pmu.aliases));
  const valid = [
    ...eventNames(pmus),
    ...aliases,
    ...Object.values(BLOCK_EVENTS),
    ...[...BLOCK_METRICS, ...metrics, ...named].map((own) => own.name),
    ...QUANTITY_NAMES,
    ...(listed?.names ?? []),
  ];
  const more = isIntel && !named.some(({ isPublished }) => isPublished) ? " --perfmon DIR adds all of Intel's." : "";
  return new InputError(
    describeUnknown(
      "event or metric",
      name,
      valid,
      `\`pmon list events\` and \`pmon list metrics\` show the choices.${more}`,
    ),
  );
}

/** Every box's meaning of a name; at least one. */
export function lookUp(name: string, vocabulary: Vocabulary): Meaning[] {
  const { catalogue, events, onPlatform, catalogueOnly, withoutCatalogue } = vocabulary;
  const listed = withoutCatalogue ? [] : inCatalogue(name, catalogue);
  // Whoever loads Intel's files wants Intel's meaning of their names.
  const isPublished = !catalogueOnly && /^UNC_/i.test(name) && events?.read(name)?.event.isPublished;
  if (listed.length > 0 && onPlatform && !isPublished) return listed;
  try {
    return [onHost(name, vocabulary)];
  } catch (error) {
    if (!(error instanceof UnknownEventError)) throw error;
    if (listed.length > 0) return listed;
    throw unknown(name, vocabulary);
  }
}
