import { InputError } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { parseLocaleNumber } from "../numbers.js";
import { type LikwidCounts, countsOf } from "./likwid-counts.js";
import type { FoundRun } from "./recorded-run.js";

export const LIKWID_COMMAND = "`likwid-perfctr -m -g MEM -C S0:0-3 likwid-bench -t copy -w S0:2GB:4`";

/** What likwid-bench prints of a run. Each line's value is its first group. */
export const FACTS = {
  kernel: /^Test:\s*(\S+)/,
  threads: /^Using (\d+) threads/,
  marker: /^Using Likwid (Marker API)/i,
  time: /^Time:\s*(\S+) sec/,
  size: /^Size(?: \(Byte\))?:\s*(\S+)/,
  volume: /^Data volume \(Byte\):\s*(\S+)/,
  loads: /^Loads per update:\s*(\S+)/,
  stores: /^Stores per update:\s*(\S+)/,
  loadBytes: /^Load bytes per elem(?:ent|\.):\s*(\S+)/,
  storeBytes: /^Store bytes per elem(?:ent|\.):\s*(\S+)/,
};
export type Fact = keyof typeof FACTS;

/** The part of a file that one command printed. */
export interface Section {
  line: number;
  facts: Map<Fact, string>;
  counts: LikwidCounts;
}

/** Why a section gives no run, and what is needed. */
export interface LeftOut {
  reason: string;
}

/** The two clocks agree to a thousandth on a sound run. */
const CLOCK_TOLERANCE = 0.05;
const KEEP_ALL = `Save all that ${LIKWID_COMMAND} prints in one file, without -o.`;

export function severalGroups(where: string): InputError {
  return new InputError(
    `${where}: This run has several event groups. They were multiplexed, so each saw only a part of the traffic. Give likwid-perfctr one -g, and run it again for each group.`,
  );
}

function numberOf({ facts }: Section, fact: Fact): number {
  return parseLocaleNumber(facts.get(fact) ?? "", fact !== "time");
}

/** likwid-bench gives one volume, for loads and stores together. */
function bytesOf(section: Section): { loadBytes: number; storeBytes: number } | undefined {
  const volume = numberOf(section, "volume");
  const hasBytes = numberOf(section, "loadBytes") + numberOf(section, "storeBytes") > 0;
  const loads = numberOf(section, hasBytes ? "loadBytes" : "loads");
  const stores = numberOf(section, hasBytes ? "storeBytes" : "stores");
  const loadBytes = Math.round((volume * loads) / (loads + stores));
  return volume > 0 && Number.isFinite(loadBytes) ? { loadBytes, storeBytes: volume - loadBytes } : undefined;
}

/** Pairs a section's bytes with its counts. */
export function runOf(section: Section, path: string, notes: Notes): FoundRun | LeftOut {
  const { facts, counts } = section;
  const origin = `${path}:${section.line}`;
  const [kernel, bytes, [group]] = [facts.get("kernel"), bytesOf(section), counts.groups];
  if (facts.size === 0)
    return {
      reason: `These counter tables have no output of likwid-bench before them, so their traffic is not known. ${KEEP_ALL} For another program's counts, use \`pmon import\`.`,
    };
  if (!counts.hasTables)
    return {
      reason: `This output of likwid-bench has no counter tables after it, so it was cut short or ran without likwid-perfctr. ${KEEP_ALL}`,
    };
  if (!group || !counts.isWhole)
    return { reason: `This run's table of events is missing, cut short or mixed with other output. ${KEEP_ALL}` };
  if (counts.groups.length > 1) throw severalGroups(origin);
  if (counts.title ? counts.title.region === undefined : !counts.hasRegionInfo && !facts.has("marker"))
    throw new InputError(
      `${origin}: This run was counted without the marker API, so its counts include likwid-bench's initialisation and calibration, which its data volume does not. Run it again with -m, as in ${LIKWID_COMMAND}.`,
    );
  const time = numberOf(section, "time");
  const seconds = group.seconds ?? time;
  if (kernel === undefined || !bytes || !(seconds > 0))
    return {
      reason: `This run lacks its "Test", its "Time", a "Data volume (Byte)" above 0, or its loads and stores per update. ${KEEP_ALL}`,
    };

  if (Math.abs(time / seconds - 1) > CLOCK_TOLERANCE)
    notes.add(
      `clocks ${path}`,
      `${origin}: likwid-bench timed ${time} s, but likwid-perfctr ${seconds} s, which is used. Check that both are of the same run.`,
    );
  for (const note of counts.notes.list()) notes.add(`${path}: ${note}`);
  const run = {
    origin,
    kernel,
    seconds,
    ...bytes,
    workingSetBytes: numberOf(section, "size") || undefined,
    threads: numberOf(section, "threads") || undefined,
    counts: countsOf(counts.readings, ({ event, line }) =>
      notes.add(`twice ${event}`, `${path}:${line}: ${event} is on two counters of one box, and the first is used.`),
    ),
  };
  return { run, processor: counts.processor, platform: counts.platform };
}
