import { readdirSync, statSync } from "node:fs";
import { join, parse } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError, MiB, describeUnknown } from "@pmon-bench/pmon-core";
import { readTextFile } from "../files/text-files.js";
import { INSTALLATION } from "../installation.js";
import { parseExperiment } from "./parse.js";
import type { Experiment } from "./schema.js";

const BUILT_IN = INSTALLATION.experiments;

export function builtInExperiments(): string[] {
  return readdirSync(BUILT_IN)
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => parse(file).name);
}

function locate(name: string): string {
  const builtIn = builtInExperiments();
  if (builtIn.includes(name.toLowerCase())) return join(BUILT_IN, `${name.toLowerCase()}.yaml`);
  if (/[./]/.test(name) || statSync(name, { throwIfNoEntry: false })) return name;
  throw new InputError(
    describeUnknown("experiment", name, builtIn, "Give a built-in name or the path of a YAML file."),
  );
}

/** `name` is a built-in experiment or a file. */
export function loadExperiment(name: string): Experiment {
  const path = locate(name);
  return parseExperiment(readTextFile(path, MiB), path, parse(path).name);
}

/**
 * An experiment and, if it is a built-in one, its settings in earlier releases. `earlier/quick.1.yaml` is the first
 * edition of `quick`.
 */
export function editionsOf(experiment: Experiment): Experiment[] {
  const { name } = experiment;
  if (!builtInExperiments().includes(name) || !isDeepStrictEqual(experiment, loadExperiment(name))) return [experiment];
  const folder = join(BUILT_IN, "earlier");
  const paths = readdirSync(folder).flatMap((file) => (file.startsWith(`${name}.`) ? join(folder, file) : []));
  return [experiment, ...paths.map((path) => parseExperiment(readTextFile(path, MiB), path, name))];
}
