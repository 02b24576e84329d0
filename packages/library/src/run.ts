import { existsSync } from "node:fs";
import { failuresOfStep } from "@pmon-bench/analysis";
import {
  type Control,
  type Experiment,
  type ExperimentDefinition,
  type HostOptions,
  type Machine,
  type MachineOptions,
  type Plan,
  type TimeEstimate,
  checkExperiment,
  editionsIn,
  estimateOf,
  loadExperiment,
  openMachine,
  planShortened,
  planWithin,
  runPlans,
  withAllPairs,
} from "@pmon-bench/engine";
import { InputError, type Run } from "@pmon-bench/pmon-core";
import { type OutputOptions, pathsIn, prepareOutputFolder } from "./files/output-folder.js";
import { runToResume } from "./files/resume.js";
import { saveRunFile, writeRun } from "./files/save-run.js";

export { type Failure, failuresOf } from "@pmon-bench/analysis";

/** A definition, a built-in experiment's name, or a YAML file's path. */
export type ExperimentSource = ExperimentDefinition | string;

export interface EstimateOptions extends MachineOptions, Control {
  /** Seconds. If the experiments would take longer, all their measuring times are cut by one factor. */
  budget?: number | undefined;
  /** Makes every `numa` step measure its whole matrix. By default a host of more than four nodes gets a sample of the pairs. */
  allPairs?: boolean | undefined;
}

export interface RunStart extends Pick<Run, "source" | "host"> {
  estimate: TimeEstimate;
  /** The steps that a resumed run had finished without a failure. Undefined for a new run. */
  finishedSteps: number | undefined;
}

export interface RunOptions extends EstimateOptions, Omit<OutputOptions, "out"> {
  /** A folder for run.json and report.html, or a function that names one after the experiments have been checked. */
  out?: string | (() => string) | undefined;
  /** Measures only what the run in `out` lacks, which includes the steps and points that failed. */
  resume?: boolean | undefined;
  /** Is called when everything has been checked, before the first measurement. */
  onStart?: ((start: RunStart) => void) | undefined;
  /** Receives the run so far after each step, once that has been saved. */
  onStep?: ((run: Run) => void) | undefined;
  /** Receives the run so far whenever it has been saved to `out` in the middle of a step. */
  onPartOfStep?: ((run: Run) => void) | undefined;
}

function experimentOf(source: ExperimentSource, { allPairs }: EstimateOptions): Experiment {
  const experiment = typeof source === "string" ? loadExperiment(source) : checkExperiment(source);
  return allPairs ? withAllPairs(experiment) : experiment;
}

async function prepare(
  sources: ExperimentSource | readonly ExperimentSource[],
  options: EstimateOptions,
  root?: string,
): Promise<{ machine: Machine; plans: Plan[]; replan: (run: Run) => Plan[] }> {
  const { budget = Infinity } = options;
  if (!(budget > 0)) throw new InputError(`The budget cannot be ${budget}. Give a number of seconds above 0.`);
  const experiments = [sources].flat().map((source) => experimentOf(source, options));
  if (experiments.length === 0) throw new InputError('Give at least one experiment, such as "quick".');
  const machine = await openMachine(options, root);
  const { plans } = planWithin(experiments, budget, machine);
  const replan = (begun: Run): Plan[] => {
    const found = editionsIn(begun, experiments, budget < Infinity);
    // A run that was cut short must not pass for a whole one.
    return found && (found.share === 1 || budget < Infinity)
      ? planShortened(found.editions, found.share, machine)
      : plans;
  };
  return { machine, plans, replan };
}

/**
 * Checks experiments against the machine and estimates their time. It measures nothing. With `root`, the machine is
 * another host: a file from `captureHost`, or a folder that holds a copy of its `sys/` and `proc/`.
 */
export async function estimate(
  experiments: ExperimentSource | readonly ExperimentSource[],
  options: EstimateOptions & { root?: string | undefined } = {},
): Promise<TimeEstimate> {
  return estimateOf((await prepare(experiments, options, options.root)).plans);
}

/**
 * Runs experiments. A step or point that fails is recorded and the others go on, so check the run with `failuresOf`. With
 * `out`, the run file is saved after each step and every few seconds within one, so that an interruption loses little.
 */
export async function run(
  experiments: ExperimentSource | readonly ExperimentSource[],
  options: RunOptions = {},
): Promise<Run> {
  const { resume, overwrite, onStep } = options;
  if (resume && options.out === undefined) throw new InputError("To resume a run, give its folder as `out`.");
  const { machine, plans: planned, replan } = await prepare(experiments, options);
  const out = typeof options.out === "function" ? options.out() : options.out;
  const paths =
    out === undefined ? undefined : prepareOutputFolder(out, resume ? existsSync(pathsIn(out).runFile) : overwrite);
  const resumed = resume && paths ? runToResume(paths.runFile, planned, replan, machine) : undefined;
  const [earlier, plans] = [resumed?.earlier, resumed?.plans ?? planned];
  options.onStart?.({
    estimate: estimateOf(plans),
    source: machine.source,
    host: machine.describe(),
    finishedSteps: earlier?.steps.filter((step) => failuresOfStep(step).length === 0).length,
  });
  const result = await runPlans(plans, machine, {
    earlier,
    onProgress: options.onProgress,
    onStep(soFar) {
      if (paths) saveRunFile(soFar, paths);
      onStep?.(soFar);
    },
    onPartOfStep:
      paths &&
      ((soFar) => {
        saveRunFile(soFar, paths);
        options.onPartOfStep?.(soFar);
      }),
    // A failure to save must not hide the failure that ended the run.
    onFailure: async (soFar) => paths && writeRun(soFar, paths).catch(() => undefined),
  });
  if (paths) await writeRun(result, paths);
  return result;
}

/** `run` for an experiment whose type is not known, such as parsed JSON. It is checked at run time. */
export function runExperiment(experiment: string | object, options: HostOptions & Control = {}): Promise<Run> {
  return run([experiment as ExperimentSource], options);
}
