import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Control } from "@pmon-bench/engine";
import { InputError, KiB, type Run, byName } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import type { Absentee } from "@pmon-bench/analysis";
import { LARGEST_OUTPUT_BYTES, pathsIn } from "./output-folder.js";
import { readTextFile } from "@pmon-bench/engine/files";

/** In a server's folder, it says why there is no whole run. */
export const PROBLEM_FILE = "problem.txt";

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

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
  return existsSync(file) ? readTextFile(file, 1024 * KiB).trim() : undefined;
}

/** A run, or the path of a run file, of a run's folder, or of a folder of either. */
export type RunSource = Run | string;

/** Whether a path stands for one run, and not for a folder of runs. */
export function isSingleRun(path: string): boolean {
  return !isFolder(path) || existsSync(pathsIn(path).runFile);
}

/** Replaces folders by their run files. `absent` are the folders of servers that left only a problem. */
export function findRuns(sources: readonly RunSource[]): { runs: RunSource[]; absent: Absentee[] } {
  const absent: Absentee[] = [];
  const runs = sources.flatMap((path): RunSource | RunSource[] => {
    if (typeof path !== "string") return path;
    if (isSingleRun(path)) return runFileAt(path);
    const found = readdirSync(path)
      .sort(byName)
      .flatMap((name) => {
        const entry = join(path, name);
        if (!isFolder(entry)) return /\.json$/i.test(name) ? entry : [];
        if (existsSync(pathsIn(entry).runFile)) return pathsIn(entry).runFile;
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

/** Maps runs one at a time, so that a large fleet is never in memory at once. */
export async function mapRuns<Result>(
  runs: readonly RunSource[],
  { onProgress, signal }: Control,
  map: (run: RunSource, index: number) => Result,
): Promise<Result[]> {
  const results = [];
  for (const [index, run] of runs.entries()) {
    onProgress?.({ label: `reading run ${index + 1} of ${runs.length}`, fraction: index / runs.length });
    await nextTurn();
    signal?.throwIfAborted();
    results.push(map(run, index));
  }
  return results;
}
