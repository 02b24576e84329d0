import { readdirSync, statSync } from "node:fs";
import { join, parse } from "node:path";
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
