import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { loadRun } from "./load-runs.js";
import { RESULTS_FOLDER, pathsIn } from "./output-folder.js";
import type { Machine } from "@pmon-bench/engine/machine";
import type { Plan } from "@pmon-bench/engine/runner/run-experiments";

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

function modelFlagsIn(command: readonly string[]): string[] {
  return [...command.join(" ").matchAll(/--(seed|noise|fault)[ =](\S+)/g)]
    .map(([, name = "", value = ""]) => `${name} ${value}`)
    .sort();
}

/** The run to carry on with, if one has been begun. One run file never mixes experiments or servers. */
export function runToResume(runFile: string, plans: readonly Plan[], machine: Machine): Run | undefined {
  if (!existsSync(runFile)) return undefined;
  const run = loadRun(runFile);
  const same = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);
  const begun = `It was begun with: ${run.command.join(" ")}`;
  if (
    !same(
      run.experiments.map(({ definition }) => definition),
      plans.map(({ experiment }) => experiment),
    )
  )
    throw new InputError(
      `${runFile} is of other experiments or settings. Give the same, or choose another folder. ${begun}`,
    );
  const { name, processor, topology } = machine.describe();
  const planned = plans
    .flatMap(({ steps }) => steps)
    .map(({ measure, skipped }) =>
      skipped !== undefined ? "skipped" : measure === "command" ? "validation" : measure,
    );
  const isSameHost = same(
    [run.source, run.host.name, run.host.processor.name, run.host.topology.allowedCpus],
    [machine.source, name, processor.name, topology.allowedCpus],
  );
  if (
    !isSameHost ||
    !same(modelFlagsIn(run.command), modelFlagsIn(process.argv)) ||
    !run.steps.every(({ type }, index) => type === planned[index])
  )
    throw new InputError(
      `${runFile} was begun on another server, backend or set of CPUs. Resume it there, or start afresh with --overwrite. ${begun}`,
    );
  return run;
}
