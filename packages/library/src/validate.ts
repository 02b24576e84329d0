import { type Verdict, verdictsOf } from "@pmon-bench/analysis";
import {
  type Control,
  type FormulaDefinition,
  type MachineOptions,
  type ValidationOptions,
  checkValidationOptions,
  openMachine,
  parseFormulaFile,
  planExperiment,
  runPlans,
} from "@pmon-bench/engine";
import { choosePlatform, knownPlatforms } from "@pmon-bench/engine/counting";
import { readTextFile } from "@pmon-bench/engine/files";
import { MiB, type Run } from "@pmon-bench/pmon-core";
import { type OutputOptions, prepareOutputFolder } from "./files/output-folder.js";
import { saveRun, writeRun } from "./files/save-run.js";
import { runOfRecordedRuns } from "./recorded-runs/judge.js";

export interface ValidateOptions extends ValidationOptions, MachineOptions, OutputOptions, Control {}

export interface ValidateRunsOptions extends Pick<ValidateOptions, "tolerance" | "platformFile">, OutputOptions {
  /** They name the recorded events. */
  formulas: NonNullable<ValidationOptions["formulas"]>;
  /** Where the runs were recorded, if the files do not say. */
  platform?: string | undefined;
}

export interface Validation {
  verdicts: Verdict[];
  run: Run;
}

/** Reads a YAML file of formulas. */
export function loadFormulas(path: string): (FormulaDefinition & { name: string; measures: string })[] {
  return parseFormulaFile(readTextFile(path, MiB), path);
}

/** Tests formulas against kernels whose traffic is known. */
export async function validate(options: ValidateOptions = {}): Promise<Validation> {
  const steps = [checkValidationOptions(options)];
  const machine = await openMachine(options);
  const plan = planExperiment({ name: "validate", description: "", hugePages: true, validate: false, steps }, machine);
  const paths = options.out === undefined ? undefined : prepareOutputFolder(options.out, options.overwrite);
  const run = await runPlans([plan], machine, { onProgress: options.onProgress });
  if (paths) await writeRun(run, paths);
  return { verdicts: verdictsOf(run), run };
}

/** Tests formulas on counts that were recorded elsewhere. */
export async function validateRuns(files: readonly string[], options: ValidateRunsOptions): Promise<Validation> {
  const { formulas, tolerance } = checkValidationOptions({ formulas: options.formulas, tolerance: options.tolerance });
  const platform =
    options.platform === undefined ? undefined : choosePlatform(options.platform, await knownPlatforms(options));
  const run = runOfRecordedRuns({ files, formulas, platform, tolerance });
  if (options.out !== undefined) await saveRun(run, options.out, options);
  return { verdicts: verdictsOf(run), run };
}
