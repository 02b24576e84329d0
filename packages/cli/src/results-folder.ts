// The folders under pmon-results, which commands use when --out is not given.
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { loadRun, pathsIn } from "@pmon-bench/library";
import { InputError } from "@pmon-bench/pmon-core";

const RESULTS_FOLDER = "pmon-results";

export function freshFolder(): string {
  const stem = join(RESULTS_FOLDER, new Date().toISOString().slice(0, 19).replaceAll(":", "-"));
  let folder = stem;
  for (let copy = 2; existsSync(folder); copy++) folder = `${stem}_${copy}`;
  return folder;
}

/** The newest folder that `pmon run` made by itself, and left unfinished. */
export function latestUnfinished(): string {
  const folders = existsSync(RESULTS_FOLDER)
    ? readdirSync(RESULTS_FOLDER)
        .sort()
        .map((name) => join(RESULTS_FOLDER, name))
    : [];
  const found = folders.findLast(
    (folder) => existsSync(pathsIn(folder).runFile) && loadRun(folder).unfinished !== undefined,
  );
  if (found === undefined)
    throw new InputError(`There is no unfinished run under ${RESULTS_FOLDER}. Name its folder with --out.`);
  return found;
}
