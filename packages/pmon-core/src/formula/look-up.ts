import { BLOCK_EVENTS, BLOCK_METRICS } from "../block-events.js";
import { unique } from "../collections.js";
import { InputError, describeUnknown } from "../errors.js";
import type { NamedMetric } from "../metrics.js";
import type { NamedEvents } from "../perf/named-events.js";
import type { Pmu } from "../perf/pmu.js";
import { type ResolvedEvent, UnknownEventError, eventNames, resolvePerfEvent } from "../perf/resolve-event.js";
import type { Platform } from "../platforms/definition.js";
import { QUANTITY_NAMES } from "../quantities.js";
import type { Catalogue } from "../uncore/catalogue.js";
import type { BoxType, EventDefinition } from "../uncore/definitions.js";

export const CORES_PER_SOCKET = "CORES_PER_SOCKET";

/** What the names in a formula can mean. */
export interface Vocabulary {
  platform?: Platform | undefined;
  pmus: readonly Pmu[];
  catalogue?: Catalogue | undefined;
  events?: NamedEvents | undefined;
  metrics: readonly NamedMetric[];
  /** The built-in metrics that measure a quantity and whose events these PMUs can count, best first. */
  offered: readonly NamedMetric[];
  coresPerSocket?: number | undefined;
  /** Another platform's names, which are tried last. They can be encoded and planned here, but not counted. */
  fallback?: Vocabulary | undefined;
  /** Refuses an uncore event in perf's notation that has no register definition, as the direct backend must. */
  registersOnly?: boolean;
}

export type Meaning =
  | { kind: "definition"; definition: EventDefinition; catalogue: Catalogue }
  | { kind: "perf"; event: ResolvedEvent }
  | { kind: "block"; name: string }
  /** `asPublished` asks for the formula without pmon's correction, and `x` is the rank or node in the name. */
  | { kind: "metric"; metric: NamedMetric; asPublished?: boolean; x?: string | undefined };

export const VARIABLE_IN_NAME = /(?<=RANK|NODE)x/i;
const NUMBER_IN_NAME = /(?<=RANK|NODE)\d+/i;
const PUBLISHED = /\.published$/i;

export function boxOf(meaning: Meaning): BoxType | undefined {
  return meaning.kind === "definition"
    ? meaning.definition.box
    : meaning.kind === "metric"
      ? meaning.metric.box
      : undefined;
}

function findMetrics(name: string, { metrics, offered }: Vocabulary): Meaning[] {
  const wanted = name.toLowerCase();
  const general = wanted.replace(PUBLISHED, "").replace(NUMBER_IN_NAME, "x");
  // The block layer sees only drives, so a quantity's name never stands for its metrics.
  const ofQuantity = [...offered, ...metrics].find(
    ({ measures, box }) => measures?.toLowerCase() === (box ? general : wanted),
  );
  const all: NamedMetric[] = [...metrics, ...BLOCK_METRICS];
  const found = ofQuantity
    ? [ofQuantity]
    : all.filter((metric) =>
        metric.box
          ? metric.name.toLowerCase() === general || metric.shortName?.toLowerCase() === general
          : metric.name.toLowerCase() === wanted && metric.formula !== metric.name,
      );
  // Of equal names the first wins, unless they belong to different boxes.
  return found
    .filter(({ box }, index) => box !== undefined || index === 0)
    .map((metric) =>
      metric.box
        ? { kind: "metric", metric, asPublished: PUBLISHED.test(name), x: NUMBER_IN_NAME.exec(name)?.[0] }
        : { kind: "metric", metric },
    );
}

/** The meanings that need no PMU. */
function findDefined(name: string, vocabulary: Vocabulary): Meaning[] {
  const { catalogue, events } = vocabulary;
  const definitions = catalogue?.findEvents(name) ?? [];
  // A user who loads Intel's files wants Intel's meaning of their names.
  if (catalogue && definitions.length > 0 && !(/^UNC_/i.test(name) && events?.read(name)?.event.isPublished))
    return definitions.map((definition) => ({ kind: "definition", definition, catalogue }));
  const block = Object.values<string>(BLOCK_EVENTS).find((event) => event === name.toLowerCase());
  return block === undefined ? findMetrics(name, vocabulary) : [{ kind: "block", name: block }];
}

function unknownName(name: string, vocabulary: Vocabulary): InputError {
  const { pmus, events, metrics, platform, fallback } = vocabulary;
  const named = events?.all ?? [];
  const needsPerfmon = platform?.vendor === "GenuineIntel" && !vocabulary.catalogue;
  const catalogue = vocabulary.catalogue ?? (needsPerfmon ? undefined : fallback?.catalogue);
  const spellings = [
    ...(catalogue?.events ?? []).flatMap((event) =>
      [event.fullName, event.name, event.intelName].flatMap((spelling) => (spelling ? { spelling, event } : [])),
    ),
    ...named.map((event) => ({ spelling: event.name, event })),
  ];
  const masks = spellings
    .filter(({ spelling }) => spelling.toLowerCase().startsWith(`${name.toLowerCase()}.`))
    .map(({ event }) => event.name.slice(event.name.indexOf(".") + 1));
  if (masks.length > 0)
    return new InputError(`"${name}" needs a unit mask after a dot: ${unique(masks).slice(0, 20).join(", ")}.`);
  const valid = [
    ...eventNames(pmus),
    ...pmus.flatMap((pmu) => Object.keys(pmu.aliases)),
    ...Object.values(BLOCK_EVENTS),
    ...QUANTITY_NAMES,
    ...spellings.map(({ spelling }) => spelling),
    ...[...BLOCK_METRICS, ...metrics, ...(catalogue?.metrics ?? [])].flatMap((metric: NamedMetric) => [
      metric.name,
      metric.shortName ?? metric.name,
    ]),
  ];
  const more =
    needsPerfmon && !named.some(({ isPublished }) => isPublished) ? " --perfmon DIR adds all of Intel's." : "";
  const where = `\`pmon list events\` and \`pmon list metrics\` show the choices.${more}`;
  return new InputError(describeUnknown("event or metric", name, valid, where));
}

/** The meaning of a name, or one for each box that has it. */
export function lookUp(name: string, vocabulary: Vocabulary): Meaning[] {
  const { events, pmus, fallback } = vocabulary;
  const defined = findDefined(name, vocabulary);
  if (defined.length > 0) return defined;
  try {
    return [{ kind: "perf", event: events?.resolve(name, pmus) ?? resolvePerfEvent(name, pmus) }];
  } catch (error) {
    if (!(error instanceof UnknownEventError)) throw error;
    const elsewhere = fallback ? findDefined(name, fallback) : [];
    if (elsewhere.length > 0) return elsewhere;
    throw unknownName(name, vocabulary);
  }
}
