import { existsSync } from "node:fs";
import type { Machine, Plan } from "@pmon-bench/engine";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { loadRun } from "./load-runs.js";

const same = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);

/** The run to carry on with, if one has been begun. One run file never mixes experiments or servers. */
export function runToResume(runFile: string, plans: readonly Plan[], machine: Machine): Run | undefined {
  if (!existsSync(runFile)) return undefined;
  const run = loadRun(runFile);
  const begun = `It was begun with: ${run.command.join(" ")}`;
  const definitions = run.experiments.map(({ definition }) => definition);
  if (
    !same(
      definitions,
      plans.map(({ experiment }) => experiment),
    )
  )
    throw new InputError(
      `${runFile} is of other experiments or settings. Give the same, or choose another folder. ${begun}`,
    );
  const { name, processor, topology } = machine.describe();
  const planned = plans.flatMap(({ steps }) => steps);
  // Older run files do not record the model's options.
  const isSameMachine = same(
    [
      run.source,
      run.host.name,
      run.host.processor.name,
      run.host.topology.allowedCpus,
      run.simulation ?? machine.simulation,
    ],
    [machine.source, name, processor.name, topology.allowedCpus, machine.simulation],
  );
  if (!isSameMachine || !run.steps.every(({ type }, index) => type === planned[index]?.saves))
    throw new InputError(
      `${runFile} was begun on another server, backend or set of CPUs. Resume it there, or start afresh with --overwrite. ${begun}`,
    );
  return run;
}
