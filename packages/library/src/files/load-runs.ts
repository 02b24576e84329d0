import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { InputError, KiB, type Run, byName } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import type { Absentee } from "@pmon-bench/analysis";
import { LARGEST_OUTPUT_BYTES, pathsIn } from "./output-folder.js";
import { readTextFile } from "@pmon-bench/engine/files/text-files";

/** In a server's folder, it says why there is no whole run. */
export const PROBLEM_FILE = "problem.txt";

const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

export function runFileAt(path: string): string {
  return isFolder(path) ? pathsIn(path).runFile : path;
}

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

/** Each path is a run file, a run's folder, or a folder of either. */
export function findRuns(paths: readonly string[]): { files: string[]; absent: Absentee[] } {
  const absent: Absentee[] = [];
  const files = paths.flatMap((path) => {
    if (!isFolder(path) || existsSync(pathsIn(path).runFile)) return runFileAt(path);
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
  return { files: [...new Map(files.map((file) => [resolve(file), file])).values()], absent };
}
