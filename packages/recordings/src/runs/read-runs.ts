import { statSync } from "node:fs";
import { InputError, type Platform, cannotRead, unique } from "@pmon-bench/pmon-core";
import { readLines } from "../lines.js";
import { Notes } from "../notes.js";
import { WRAPPED } from "../tally.js";
import { openText } from "../text.js";
import { COLUMNS } from "./csv-row.js";
import { RunsCsv } from "./csv.js";
import { LikwidBench } from "./likwid-bench.js";
import { LIKWID_COMMAND } from "./likwid-run.js";
import type { FoundRun, RecordedRun, RunsFormat } from "./recorded-run.js";

export type { RecordedRun };

export interface RecordedRuns {
  runs: RecordedRun[];
  processor: string | null;
  platform: Platform | undefined;
  formats: string[];
  warnings: string[];
}

type FileRun = FoundRun & { format: string };

const WHAT_IS_READ = `Give a CSV with the columns ${COLUMNS.join(", ")}, or the whole output of ${LIKWID_COMMAND}.`;

/** The same for every path and link that leads to one file. */
function identityOf(path: string): string {
  if (path === "-") return path;
  let stats;
  try {
    stats = statSync(path, { bigint: true });
  } catch (error) {
    throw cannotRead(path, error);
  }
  if (stats.isDirectory())
    throw new InputError(`${path} is a folder. Name the files in it, as in ${path.replace(/\/*$/, "/*")}.`);
  return `${stats.dev}:${stats.ino}`;
}

function readFile(path: string, notes: Notes): FileRun[] {
  const candidates = [new RunsCsv(path, notes), new LikwidBench(path, notes)];
  const seen: { format?: RunsFormat | undefined; text?: true } = {};
  const take = (line: string, number: number): void => {
    if (line.trim() === "") return;
    seen.text = true;
    if (seen.format) seen.format.take(line, number);
    else seen.format = candidates.find((candidate) => candidate.take(line, number));
  };
  const endsMidLine = [...readLines(openText(path, "pmon validate --runs"), take)].some((chunk) => chunk.endsMidLine);
  const { format, text } = seen;
  if (!format) throw new InputError(`${text ? `Found no runs in ${path}` : `${path} is empty`}. ${WHAT_IS_READ}`);
  return format.finish(endsMidLine).map((found) => ({ ...found, format: format.name }));
}

function processorOf(found: readonly FoundRun[]): string | null {
  const plain = ({ processor }: FoundRun): string | undefined => processor?.toLowerCase().replace(/\s+/g, " ");
  const [first, ...others] = found.filter(({ processor }) => processor);
  const other = first && others.find((run) => plain(run) !== plain(first));
  if (other)
    throw new InputError(
      `${first.run.origin} is from "${first.processor ?? ""}", but ${other.run.origin} is from "${other.processor ?? ""}". An event can mean different things on each, so validate each processor's runs by themselves.`,
    );
  return first?.processor ?? null;
}

/** Copies of a run would pass for repeats that agree perfectly. */
function withoutCopies(found: readonly FileRun[], notes: Notes): RecordedRun[] {
  const byContent = new Map<string, FileRun[]>();
  const runs: RecordedRun[] = [];
  const copies: string[] = [];
  for (const fileRun of found) {
    const { origin, kernel, seconds, loadBytes, storeBytes, counts } = fileRun.run;
    const cells = counts.map(({ event, box, count }) => JSON.stringify([event, box, count])).sort();
    const content = JSON.stringify([kernel, loadBytes, storeBytes, cells]);
    const alike = byContent.get(content) ?? [];
    // A table made from LIKWID's output may hold either of the two times that are printed there.
    const original = alike.find(({ run, format }) => run.seconds === seconds || format !== fileRun.format);
    if (original) copies.push(`${origin} is identical to ${original.run.origin}`);
    else {
      byContent.set(content, [...alike, fileRun]);
      runs.push(fileRun.run);
    }
  }
  const [first] = copies;
  const inAll = copies.length > 1 ? ` In all, ${copies.length} copies are left out.` : "";
  if (first !== undefined) notes.add(`${first}, so it is used once: a copy is not an independent repeat.${inAll}`);
  return runs;
}

function dropWrappedCounts({ origin, counts }: RecordedRun, notes: Notes): void {
  for (const wrapped of counts.filter(({ count }) => count !== null && count >= WRAPPED)) {
    wrapped.count = null;
    notes.add(
      `wrapped ${wrapped.event}`,
      `${origin}: ${wrapped.event} in ${wrapped.box} is impossibly large, so its counter probably wrapped. Such values are taken as not counted.`,
    );
  }
}

/** Reads runs of known traffic that were counted elsewhere. Each file may be of either format. */
export function readRuns(paths: readonly string[]): RecordedRuns {
  const notes = new Notes();
  const pathsByIdentity = new Map<string, string>();
  const found = paths.flatMap((path) => {
    const identity = identityOf(path);
    const earlier = pathsByIdentity.get(identity);
    if (earlier === undefined) {
      pathsByIdentity.set(identity, path);
      return readFile(path, notes);
    }
    notes.add(`${path} is ${earlier === path ? "given twice" : `the same file as ${earlier}`}, so it is read once.`);
    return [];
  });
  const processor = processorOf(found);
  const runs = withoutCopies(found, notes);
  for (const run of runs) dropWrappedCounts(run, notes);
  return {
    runs,
    processor,
    platform: found.find(({ platform }) => platform)?.platform,
    formats: unique(found.map(({ format }) => format)),
    warnings: notes.list(),
  };
}
