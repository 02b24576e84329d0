// The folders under pmon-results, which commands use when --out is not given.
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { cannotWrite } from "@pmon-bench/engine/files";
import { failuresOf, loadRun, pathsIn } from "@pmon-bench/library";
import { checkWritableFolder } from "@pmon-bench/library/files/output-folder";
import { InputError, type Run, errorCode } from "@pmon-bench/pmon-core";
import { warn } from "./terminal/output.js";

const RESULTS_FOLDER = "pmon-results";

/** Makes a folder that is named for the time. Making it is the claim, so two runs that start together never share one. */
export function freshFolder(): string {
  const stem = join(RESULTS_FOLDER, new Date().toISOString().slice(0, 19).replaceAll(":", "-"));
  checkWritableFolder(resolve(RESULTS_FOLDER), "--out");
  for (let copy = 1; ; copy++) {
    const folder = copy === 1 ? stem : `${stem}_${copy}`;
    try {
      mkdirSync(folder);
      return folder;
    } catch (error) {
      if (errorCode(error) !== "EEXIST") throw cannotWrite(folder, error, "--out");
    }
  }
}

/** Whether --resume would have nothing to do. */
export function isComplete(run: Run): boolean {
  return run.unfinished === undefined && failuresOf(run).length === 0;
}

function canResume(folder: string): boolean {
  try {
    return !isComplete(loadRun(folder));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`${folder} is passed over. ${error.message}`);
    return false;
  }
}

/** The newest folder that `pmon run` made by itself, and left unfinished or with failures. */
export function latestUnfinished(): string {
  const folders = existsSync(RESULTS_FOLDER)
    ? readdirSync(RESULTS_FOLDER)
        .sort()
        .map((name) => join(RESULTS_FOLDER, name))
    : [];
  const found = folders.findLast((folder) => existsSync(pathsIn(folder).runFile) && canResume(folder));
  if (found === undefined)
    throw new InputError(`There is no unfinished run under ${RESULTS_FOLDER}. Name its folder with --out.`);
  return found;
}
