// The library. docs/library.md describes it.
import { Counting, socketsOf } from "@pmon-bench/hw-driver";
import { InputError, type Run, type Value, elementAt, valueReader } from "@pmon-bench/pmon-core";
import { type Verdict, verdictsOf } from "@pmon-bench/report/analysis";
import { orDefaults } from "./counting/offered.js";
import { choosePlatform, knownPlatforms } from "./counting/platforms.js";
import { planOn } from "./counting/target.js";
import { loadExperiment } from "./experiment/load.js";
import { parseExperiment } from "./experiment/parse.js";
import type { Experiment, Settings } from "./experiment/schema.js";
import { chooseResources } from "./runner/choose-resources.js";
import { takeReading, windowBetween } from "./runner/counted-window.js";
import { planExperiment, runPlans } from "./runner/run-experiments.js";
import { runOfRecordedRuns } from "./validation/recorded-runs.js";

export { HostError, InputError, type Quantity, type Run, type Value } from "@pmon-bench/pmon-core";
export { type Verdict, verdictsOf } from "@pmon-bench/report/analysis";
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

const flagsOf = ({ backend = "auto", perfmon, platformFile }: HostOptions): Parameters<typeof chooseResources>[0] => ({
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
  const { target } = await chooseResources(flagsOf(options));
  const { events = [], metrics = [] } = options;
  const plan = planOn(target, orDefaults({ events, metrics }, target));
  if (plan.schedule.passCount > 1)
    throw new InputError(
      `These take ${plan.schedule.passCount} passes, and the function runs once. Ask for fewer at a time.`,
    );
  const counting = new Counting(target.host, { ...plan, perfLanes: [] }, { kind: "this thread" }, target);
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
  const resources = await chooseResources(flagsOf(options));
  return runPlans([planExperiment(own, resources)], resources);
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
