import { accessSync, constants, existsSync, mkdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { HostError, InputError, MiB, fileFailure, outOfDescriptors } from "@pmon-bench/pmon-core";
import { cannotWrite, readTextFile } from "@pmon-bench/engine/files";

export const LARGEST_OUTPUT_BYTES = 256 * MiB;

export interface OutputOptions {
  /** A folder for run.json and report.html. Without it, no file is written. */
  out?: string | undefined;
  /** Replaces an earlier run in that folder. */
  overwrite?: boolean | undefined;
}

export interface OutputPaths {
  runFile: string;
  reportFile: string;
}

export function pathsIn(folder: string): OutputPaths {
  return { runFile: join(folder, "run.json"), reportFile: join(folder, "report.html") };
}

/** Node's own recursive mkdir never returns for a path under /proc. */
function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder));
  mkdirSync(folder);
}

/** Makes the folder and proves that it can be written, so that no measurement is made in vain. */
export function checkWritableFolder(folder: string, option: string): void {
  const probe = join(folder, `.pmon-${process.pid}`);
  try {
    makeFolder(folder);
    try {
      writeFileSync(probe, "probe");
    } finally {
      // A full disk still makes the file, and refuses only its content.
      if (existsSync(probe)) rmSync(probe);
    }
  } catch (error) {
    throw (
      outOfDescriptors(error) ??
      new HostError(`Cannot write in ${folder}: ${fileFailure(error)}. Choose another place with ${option}.`)
    );
  }
}

export function prepareOutputFolder(wanted: string, replace = false): OutputPaths {
  const folder = resolve(wanted);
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
  checkWritableFolder(folder, "--out");
  return paths;
}

/** A single output file may replace an empty one or one of pmon's own kind, and nothing else. */
export function checkReplaceable(path: string, isOurs: (text: string) => boolean, option: string): void {
  const existing = existsSync(path) ? statSync(path) : undefined;
  if (existing?.isFile() && existing.size > 0 && !isOurs(readTextFile(path, LARGEST_OUTPUT_BYTES)))
    throw new InputError(
      `${path} exists, and is no report that pmon wrote. Give ${option} another name, or remove the file.`,
    );
  try {
    if (existing?.isDirectory()) throw new Error("it is a folder");
    accessSync(existing && !existing.isFile() ? path : dirname(resolve(path)), constants.W_OK);
  } catch (error) {
    throw cannotWrite(path, error, option);
  }
}
