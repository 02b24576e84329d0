import { hostVocabulary } from "@pmon-bench/hw-driver";
import type { Platform, Vocabulary } from "@pmon-bench/pmon-core";
import {
  type DefinedEventEntry,
  type Entry,
  type EventEntry,
  type MetricEntry,
  type PlatformFlags,
  eventEntries,
  knownPlatforms,
  metricEntries,
  openHost,
  platformVocabulary,
} from "@pmon-bench/engine/counting";

export type { DefinedEventEntry, Entry, EventEntry, MetricEntry };

export interface ListOptions extends PlatformFlags {
  /** Every word must appear in the name, the description or a metric's quantity. A `*` within a word stands for any text. */
  pattern?: string | undefined;
  /** The platform whose events or metrics to list, in place of this host's. */
  platform?: string | undefined;
}

export type PlatformEntry = Entry & Pick<Platform, "rules" | "unconfirmedRules">;

function containsInOrder(text: string, parts: readonly string[]): boolean {
  let from = 0;
  return parts.every((part) => {
    const at = text.indexOf(part, from);
    from = at + part.length;
    return at >= 0;
  });
}

function matching<Listed extends Entry & { intelName?: string | null; measures?: string | null }>(
  entries: readonly Listed[],
  { pattern = "" }: ListOptions,
): Listed[] {
  const words = pattern.toLowerCase().split(/\s+/);
  return entries.filter(({ name, intelName, measures, description }) => {
    const text = `${name} ${intelName ?? measures ?? ""} ${description}`.toLowerCase();
    return words.every((word) => containsInOrder(text, word.split("*")));
  });
}

async function vocabularyFor(options: ListOptions): Promise<Vocabulary> {
  return options.platform === undefined
    ? hostVocabulary(await openHost(options))
    : platformVocabulary(options.platform, options);
}

export async function listEvents(options: ListOptions = {}): Promise<(EventEntry | DefinedEventEntry)[]> {
  return matching(eventEntries(await vocabularyFor(options), options.platform === undefined), options);
}

export async function listMetrics(options: ListOptions = {}): Promise<MetricEntry[]> {
  return matching(metricEntries(await vocabularyFor(options), options.platform === undefined), options);
}

export async function listKernels(options: ListOptions = {}): Promise<Entry[]> {
  const { KERNELS } = await import("@pmon-bench/workloads");
  const entries = KERNELS.map(({ name, description }) => ({ name, description }));
  return matching(entries, options);
}

export async function listPlatforms(options: ListOptions = {}): Promise<PlatformEntry[]> {
  const entries = (await knownPlatforms(options)).map(({ name, title, rules, unconfirmedRules = [] }) => ({
    name,
    description: title,
    rules,
    unconfirmedRules,
  }));
  return matching(entries, options);
}

/** The faults that can be injected into the model. */
export async function listFaults(options: ListOptions = {}): Promise<Entry[]> {
  const { FAULTS } = await import("@pmon-bench/uncore-model");
  const entries = Object.entries(FAULTS).map(([name, { description }]) => ({ name, description }));
  return matching(entries, options);
}

export async function listExperiments(options: ListOptions = {}): Promise<Entry[]> {
  const { builtInExperiments, loadExperiment } = await import("@pmon-bench/engine");
  const entries = builtInExperiments().map((name) => ({ name, description: loadExperiment(name).description }));
  return matching(entries, options);
}
