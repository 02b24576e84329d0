import { existsSync } from "node:fs";
import { type Machine, type Plan, isDefinitionOf, matchSteps } from "@pmon-bench/engine";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { loadRun } from "./load-runs.js";

const same = (one: unknown, other: unknown): boolean => JSON.stringify(one) === JSON.stringify(other);

function modelFlagsIn(command: readonly string[]): string[] {
  return [...command.join(" ").matchAll(/--(seed|noise|fault|traffic-rules)[ =](\S+)/g)]
    .map(([, name = "", value = ""]) => `${name} ${value}`)
    .sort();
}

/** A run file without `simulation` has the model's options only in its command line. */
function hasSameModel(run: Run, { simulation }: Machine): boolean {
  if (run.simulation ?? !simulation) return same(run.simulation, simulation);
  const flags = modelFlagsIn(run.command);
  return flags.length === 0 ? same(simulation, {}) : same(flags, modelFlagsIn(process.argv));
}

/**
 * The run to carry on with, if one has been begun, and its plans. One run file never mixes experiments or servers. `replan`
 * gives the plans that the run was begun with, where a budget or a later release now makes them differ.
 */
export function runToResume(
  runFile: string,
  planned: Plan[],
  replan: (run: Run) => Plan[],
  machine: Machine,
): { earlier: Run; plans: Plan[] } | undefined {
  if (!existsSync(runFile)) return undefined;
  const run = loadRun(runFile);
  const begun = `It was begun with: ${run.command.join(" ")}`;
  const definitions = run.experiments.map(({ definition }) => definition);
  const areSaved = (some: readonly Plan[]): boolean =>
    some.length === definitions.length &&
    some.every(({ experiment }, index) => isDefinitionOf(definitions[index], experiment));
  const plans = areSaved(planned) ? planned : replan(run);
  if (!areSaved(plans))
    throw new InputError(
      `${runFile} is of other experiments or settings. Give the same, or choose another folder. ${begun}`,
    );
  const { name, processor, topology } = machine.describe();
  const isSameMachine = same(
    [run.source, run.host.name, run.host.processor.name, run.host.topology.allowedCpus],
    [machine.source, name, processor.name, topology.allowedCpus],
  );
  if (!isSameMachine || !hasSameModel(run, machine) || !matchSteps(plans, run))
    throw new InputError(
      `${runFile} was begun on another server, backend or set of CPUs. Resume it there, or start afresh with --overwrite. ${begun}`,
    );
  return { earlier: run, plans };
}
