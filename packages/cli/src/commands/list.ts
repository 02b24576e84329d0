import { hostVocabulary } from "@pmon-bench/hw-driver";
import { type ServerVocabulary, chooseName } from "@pmon-bench/pmon-core";
import { type Entry, eventEntries, metricEntries } from "@pmon-bench/engine/counting/entries";
import {
  type PlatformFlags,
  knownPlatforms,
  openHost,
  platformVocabulary,
} from "@pmon-bench/engine/counting/platforms";
import { formatTable, print, printJson, warn } from "../terminal/output.js";

export interface ListOptions extends PlatformFlags {
  platform?: string;
  json?: boolean;
}

async function vocabularyFor(options: ListOptions): Promise<ServerVocabulary> {
  return options.platform === undefined
    ? hostVocabulary(await openHost(options))
    : platformVocabulary(options.platform, options);
}

const SOURCES = {
  events: async (options) => eventEntries(await vocabularyFor(options), options.platform === undefined),
  metrics: async (options) => metricEntries(await vocabularyFor(options), options.platform === undefined),
  kernels: async () =>
    (await import("@pmon-bench/workloads")).KERNELS.map(({ name, description }) => ({ name, description })),
  platforms: async (options) =>
    (await knownPlatforms(options)).map(({ name, title, rules, unconfirmedRules = [] }) => ({
      name,
      description: title,
      rules,
      unconfirmedRules,
    })),
  faults: async () =>
    Object.entries((await import("@pmon-bench/uncore-model")).FAULTS).map(([name, { description }]) => ({
      name,
      description,
    })),
  async experiments() {
    const { builtInExperiments, loadExperiment } = await import("@pmon-bench/engine/experiment/load");
    return builtInExperiments().map((name) => ({ name, description: loadExperiment(name).description }));
  },
} satisfies Record<string, (options: ListOptions) => Entry[] | Promise<Entry[]>>;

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

export async function list(name: string, pattern: string | undefined, options: ListOptions): Promise<void> {
  const { platform, json } = options;
  const kind = chooseName("list", name, Object.keys(SOURCES) as (keyof typeof SOURCES)[]);
  const counted = kind === "events" || kind === "metrics";
  const all: Entry[] = await SOURCES[kind](options);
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
      `No ${kind} match "${pattern ?? ""}".${counted && platform === undefined ? " For another server's, add --platform, such as --platform snbep." : ""}`,
    );
}
