// The library. docs/library.md describes it.
import { Counting, socketsOf } from "@pmon-bench/hw-driver";
import { InputError, type Run, type Value, elementAt, valueReader } from "@pmon-bench/pmon-core";
import { type Verdict, verdictsOf } from "@pmon-bench/analysis";
import { orDefaults } from "@pmon-bench/engine/counting/offered";
import { choosePlatform, knownPlatforms } from "@pmon-bench/engine/counting/platforms";
import { planOn } from "@pmon-bench/engine/counting/target";
import { loadExperiment } from "@pmon-bench/engine/experiment/load";
import { parseExperiment } from "@pmon-bench/engine/experiment/parse";
import type { Experiment, Settings } from "@pmon-bench/engine/experiment/schema";
import { openMachine } from "@pmon-bench/engine/open-machine";
import { takeReading, windowBetween } from "@pmon-bench/engine/runner/counted-window";
import { planExperiment, runPlans } from "@pmon-bench/engine/runner/run-experiments";
import { runOfRecordedRuns } from "./recorded-runs.js";

export { HostError, InputError, type Quantity, type Run, type Value } from "@pmon-bench/pmon-core";
export { type Verdict, verdictsOf } from "@pmon-bench/analysis";
export { loadRun } from "./files/load-runs.js";

/** As the command's options of these names. */
export interface HostOptions {
  backend?: "auto" | "perf" | "direct" | "model";
  perfmon?: string;
  platformFile?: string;
}

export interface CountOptions extends HostOptions {
  events?: readonly string[];
  metrics?: readonly string[];
}

export interface Counted<Result> {
  result: Result;
  seconds: number;
  values: Value[];
  warnings: string[];
}

/** As a validation step of an experiment. */
export interface ValidateOptions extends HostOptions {
  metrics?: readonly string[];
  formulas?: Record<string, { formula: string; measures: string; unit?: string; misses?: "all" | "local" | "remote" }>;
  tolerance?: number;
  /** In seconds. */
  budget?: number;
}

const flagsOf = ({ backend = "auto", perfmon, platformFile }: HostOptions): Parameters<typeof openMachine>[0] => ({
  backend,
  perfmon,
  platformFile,
});

const checked = (experiment: object): Experiment =>
  parseExperiment(JSON.stringify(experiment, null, 1), "experiment", "experiment");

/** Counts while a function runs. Uncore events cover the whole system, and others the calling thread. */
export async function count<Result>(
  action: () => Result | Promise<Result>,
  options: CountOptions = {},
): Promise<Counted<Result>> {
  if (options.backend === "model")
    throw new InputError("The model sees only pmon's own kernels. Use it with validate or runExperiment.");
  const { target } = await openMachine(flagsOf(options));
  const { events = [], metrics = [] } = options;
  const plan = planOn(target, orDefaults({ events, metrics, multiplex: true }, target));
  if (plan.passCount > 1)
    throw new InputError(`These take ${plan.passCount} passes, and the function runs once. Ask for fewer at a time.`);
  const counting = new Counting(target.host, plan, { kind: "this thread" }, target);
  try {
    const before = takeReading(counting);
    const result = await action();
    const window = windowBetween(before, takeReading(counting));
    const values = valueReader(plan.subjects, { sockets: socketsOf(target.host) })(window);
    return { result, seconds: window.seconds, values, warnings: [...plan.warnings, ...counting.warnings] };
  } finally {
    counting.close();
  }
}

/** `experiment` is a built-in name, a file's path, or what such a file would hold. It writes no file. */
export async function runExperiment(experiment: string | object, options: HostOptions = {}): Promise<Run> {
  const own = typeof experiment === "string" ? loadExperiment(experiment) : checked(experiment);
  const machine = await openMachine(flagsOf(options));
  return runPlans([planExperiment(own, machine)], machine);
}

/** With neither metrics nor formulas, it tests all that the host offers. */
export async function validate(options: ValidateOptions = {}): Promise<{ verdicts: Verdict[]; run: Run }> {
  const { metrics, formulas, tolerance, budget } = options;
  const step = { measure: "validation", metrics: metrics?.length ? metrics : undefined, formulas, tolerance, budget };
  const run = await runExperiment({ name: "validate", validate: false, steps: [step] }, options);
  return { verdicts: verdictsOf(run), run };
}

export interface ValidateRunsOptions extends Pick<ValidateOptions, "tolerance" | "platformFile"> {
  formulas: NonNullable<ValidateOptions["formulas"]>;
  /** Where the runs were recorded, if they do not say. */
  platform?: string;
}

/** Judges formulas on counts that were recorded elsewhere. They name the recorded events. */
export async function validateRuns(
  files: readonly string[],
  options: ValidateRunsOptions,
): Promise<{ verdicts: Verdict[]; run: Run }> {
  const step = { measure: "validation", formulas: options.formulas, tolerance: options.tolerance };
  const { formulas, tolerance } = elementAt(checked({ steps: [step] }).steps, 0) as Settings<"validation">;
  const platform =
    options.platform === undefined ? undefined : choosePlatform(options.platform, await knownPlatforms(options));
  const run = runOfRecordedRuns({ files, formulas, platform, tolerance });
  return { verdicts: verdictsOf(run), run };
}

/** The report, as the text of one HTML file. */
export async function render(run: Run): Promise<string> {
  return (await import("@pmon-bench/report")).renderReport(run);
}
