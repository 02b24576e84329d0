import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { HostError, InputError } from "@pmon-bench/pmon-core";
import { fileFailure } from "./text-files.js";

export interface OutputPaths {
  runFile: string;
  reportFile: string;
}

export function pathsIn(folder: string): OutputPaths {
  return { runFile: join(folder, "run.json"), reportFile: join(folder, "report.html") };
}

function freshFolder(): string {
  const stem = join("pmon-results", new Date().toISOString().slice(0, 19).replaceAll(":", "-"));
  let folder = stem;
  for (let copy = 2; existsSync(folder); copy++) folder = `${stem}_${copy}`;
  return folder;
}

/** Node's own recursive mkdir never returns for a path under /proc. */
function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder));
  mkdirSync(folder);
}

/** Makes the folder and proves that it can be written, so that no measurement is made in vain. */
export function prepareOutputFolder(wanted: string | undefined, replace: boolean): OutputPaths {
  const folder = resolve(wanted ?? freshFolder());
  const paths = pathsIn(folder);
  const earlier = [paths.runFile, paths.reportFile].find((path) => existsSync(path));
  if (earlier !== undefined && !replace) {
    throw new InputError(
      `${earlier} exists already. Choose another folder with --out, or add --overwrite to replace it.`,
    );
  }
  const blocked = [paths.runFile, paths.reportFile].find((path) => existsSync(path) && statSync(path).isDirectory());
  if (blocked !== undefined)
    throw new HostError(`Cannot write ${blocked}: it is a folder. Choose another place with --out.`);
  try {
    makeFolder(folder);
    const probe = join(folder, `.pmon-${process.pid}`);
    writeFileSync(probe, "probe");
    rmSync(probe);
  } catch (error) {
    throw new HostError(`Cannot write in ${folder}: ${fileFailure(error)}. Choose another place with --out.`);
  }
  return paths;
}
