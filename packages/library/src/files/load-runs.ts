import { lstatSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Control } from "@pmon-bench/engine";
import { InputError, KiB, type Run, byName, cannotRead, errorCode } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import type { Absentee } from "@pmon-bench/analysis";
import { LARGEST_OUTPUT_BYTES, pathsIn } from "./output-folder.js";
import { readTextFile } from "@pmon-bench/engine/files";

/** In a server's folder, it says why there is no whole run. */
export const PROBLEM_FILE = "problem.txt";

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** A broken link counts, and so does what a folder's permissions hide, so that reading it says what is wrong. */
export function mayExist(path: string): boolean {
  try {
    lstatSync(path);
    return true;
  } catch (error) {
    return errorCode(error) === "EACCES";
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort(byName);
  } catch (error) {
    throw cannotRead(folder, error);
  }
}

export function runFileAt(path: string): string {
  return isFolder(path) ? pathsIn(path).runFile : path;
}

/** Takes a run file, or the folder that holds it. */
export function loadRun(path: string): Run {
  const runFile = runFileAt(path);
  return parseRun(readTextFile(runFile, LARGEST_OUTPUT_BYTES), runFile);
}

/** The file's name, or its folder's if that is just run.json. */
export function labelOfFile(file: string): string {
  return basename(file) === "run.json" ? basename(dirname(resolve(file))) : basename(file, ".json");
}

export function problemIn(folder: string): string | undefined {
  const file = join(folder, PROBLEM_FILE);
  try {
    return mayExist(file) ? readTextFile(file, 1024 * KiB).trim() : undefined;
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/** A run, or the path of a run file, of a run's folder, or of a folder of either. */
export type RunSource = Run | string;

/** Whether a path stands for one run, and not for a folder of runs. */
export function isSingleRun(path: string): boolean {
  return !isFolder(path) || mayExist(pathsIn(path).runFile);
}

/** Replaces folders by their run files. `absent` are the folders of servers that left only a problem. */
export function findRuns(sources: readonly RunSource[]): { runs: RunSource[]; absent: Absentee[] } {
  const absent: Absentee[] = [];
  const runs = sources.flatMap((path): RunSource | RunSource[] => {
    if (typeof path !== "string") return path;
    if (isSingleRun(path)) return runFileAt(path);
    const found = namesIn(path).flatMap((name) => {
      const entry = join(path, name);
      if (!isFolder(entry)) return /\.json$/i.test(name) ? entry : [];
      if (mayExist(pathsIn(entry).runFile)) return pathsIn(entry).runFile;
      const reason = problemIn(entry);
      if (reason !== undefined) absent.push({ label: name, reason });
      return [];
    });
    if (found.length + absent.length === 0)
      throw new InputError(
        `${path} holds no run.json, and no folder that does. Give the folder that \`pmon run\` or \`pmon fleet\` wrote.`,
      );
    return found;
  });
  return {
    runs: [...new Map(runs.map((run) => [typeof run === "string" ? resolve(run) : run, run])).values()],
    absent,
  };
}

/**
 * Maps runs one at a time, so that a large fleet is never in memory at once. With `absent`, a file that cannot be read is
 * added to it and announced, and the others go on.
 */
export async function mapRuns<Result>(
  runs: readonly RunSource[],
  { onProgress, onNotice, signal }: Control,
  absent: Absentee[] | undefined,
  map: (run: Run, file: string | undefined, index: number) => Result,
): Promise<Result[]> {
  const read = (file: string): Run | undefined => {
    try {
      return loadRun(file);
    } catch (error) {
      if (!absent || !(error instanceof InputError)) throw error;
      const label = labelOfFile(file);
      absent.push({ label, reason: error.message });
      onNotice?.(`${label} is left out. ${error.message}`);
      return undefined;
    }
  };
  const results = [];
  for (const [index, source] of runs.entries()) {
    onProgress?.({ label: `reading run ${index + 1} of ${runs.length}`, fraction: index / runs.length });
    await nextTurn();
    signal?.throwIfAborted();
    const [run, file] = typeof source === "string" ? [read(source), source] : [source];
    if (run) results.push(map(run, file, index));
  }
  return results;
}
