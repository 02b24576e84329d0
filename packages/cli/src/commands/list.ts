import { inspectHost, platformOf } from "@pmon-bench/hw-driver";
import {
  PLATFORMS,
  type Pmu,
  PmonError,
  SNBEP,
  chooseName,
  elementAt,
  eventNames,
  hex,
  hostMetrics,
  pmuFamily,
  resolvePerfEvent,
  selectionOf,
} from "@pmon-bench/pmon-core";
import { checkPlatform } from "../counting/target.js";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface ListOptions {
  platform?: string;
  json?: boolean;
}

interface Entry {
  name: string;
  description: string;
  intelName?: string | null;
  /** Lines to show under the description. */
  notes?: (string | false | undefined | null)[];
}

function hostEvents(pmus: readonly Pmu[]): Entry[] {
  return eventNames(pmus).map((name) => {
    try {
      const { boxes, unit } = resolvePerfEvent(name, pmus);
      const { pmu, config } = elementAt(boxes, 0);
      const description = `${pmuFamily(pmu)} event ${hex(config)}${unit ? `, in ${unit}` : ""}`;
      return { name, description, intelName: null, pmu: pmuFamily(pmu), config: hex(config) };
    } catch (error) {
      // Some aliases leave a field for the user to fill in.
      if (!(error instanceof PmonError)) throw error;
      return { name, description: error.message, intelName: null, pmu: null, config: null };
    }
  });
}

function catalogueEvents(): Entry[] {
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
        ? { pmu: counter.perf.split("/")[0], config: null, bits: 64 }
        : {
            pmu: box.pmu,
            config: hex(selectionOf(event)),
            bits: (counter && box.fixedCounter?.bits) ?? box.counters.bits,
          };
    const facts = {
      box: box.name,
      ...place,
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

function catalogueMetrics(): Entry[] {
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

/** A platform's catalogue alone, or all that this host can count. */
function countable(
  platform: string | undefined,
  fromCatalogue: () => Entry[],
  fromHost: (pmus: Pmu[]) => Entry[],
): Entry[] {
  if (platform !== undefined) return fromCatalogue();
  const host = inspectHost();
  const listed = platformOf(host) === SNBEP.platform ? fromCatalogue() : [];
  return [...listed, ...fromHost(host.pmus).filter((entry) => !listed.some(({ name }) => name === entry.name))];
}

const SOURCES = {
  events: (platform) => countable(platform, catalogueEvents, hostEvents),
  metrics: (platform) =>
    countable(platform, catalogueMetrics, (pmus) =>
      hostMetrics(pmus).map((metric) => ({ ...metric, description: `${metric.measures} = ${metric.formula}` })),
    ),
  kernels: async () =>
    (await import("@pmon-bench/workloads")).KERNELS.map(({ name, description }) => ({ name, description })),
  platforms: () => PLATFORMS.map(({ name, title }) => ({ name, description: title })),
  faults: async () =>
    Object.entries((await import("@pmon-bench/uncore-model")).FAULTS).map(([name, { description }]) => ({
      name,
      description,
    })),
  async experiments() {
    const { builtInExperiments, loadExperiment } = await import("../experiment/load.js");
    return builtInExperiments().map((name) => ({ name, description: loadExperiment(name).description }));
  },
} satisfies Record<string, (platform: string | undefined) => Entry[] | Promise<Entry[]>>;

/** Every word of the pattern must appear. Within a word, the parts between stars must appear in order. */
function matches({ name, intelName, description }: Entry, pattern: string): boolean {
  const text = `${name} ${intelName ?? ""} ${description}`.toLowerCase();
  return pattern
    .toLowerCase()
    .split(/\s+/)
    .every((word) => {
      let from = 0;
      return word.split("*").every((part) => {
        const at = text.indexOf(part, from);
        from = at + part.length;
        return at >= 0;
      });
    });
}

export async function list(name: string, pattern: string | undefined, { platform, json }: ListOptions): Promise<void> {
  const kind = chooseName("list", name, Object.keys(SOURCES) as (keyof typeof SOURCES)[]);
  const counted = kind === "events" || kind === "metrics";
  if (platform !== undefined && counted) checkPlatform(platform);
  const all: Entry[] = await SOURCES[kind](platform);
  const entries = all.filter((entry) => matches(entry, pattern ?? ""));
  if (json) printJson(entries.map((entry) => ({ ...entry, notes: undefined })));
  else if (entries.length > 0)
    print(
      formatTable(
        entries.map((entry) => [entry.name, [entry.description, ...(entry.notes ?? [])].filter(Boolean).join("\n")]),
      ),
    );
  else
    warn(
      `No ${kind} match "${pattern ?? ""}".${counted && platform === undefined ? " For the Xeon E5-2600's, add --platform snbep." : ""}`,
    );
}
