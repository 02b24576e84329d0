import { resolve } from "node:path";
import { writeTextFile } from "@pmon-bench/engine/files";
import { parseTolerance } from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library";
import { checkReplaceable } from "@pmon-bench/library/files/output-folder";
import {
  BASIC_QUANTITIES,
  InputError,
  MISS_SCOPES,
  QUANTITY_NAMES,
  STRENGTHS,
  chooseName,
  parseDuration,
} from "@pmon-bench/pmon-core";
import { flagOf, given, parseSeconds, parseSizeOrAuto } from "../flags.js";
import { MEASURING_FLAGS, type MachineFlags, machineOptionsOf } from "../machine-flags.js";
import { rethrowForFlags } from "../option-errors.js";
import { formatJunit, isJunit } from "../terminal/junit.js";
import { print, printJson, warn } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";
import { exitCodeOf, explainVerdicts } from "../terminal/verdict-summary.js";

export interface ValidateFlags extends MachineFlags, library.OutputOptions {
  formula?: string[];
  measures?: string;
  like?: string;
  destination?: string;
  strength?: string;
  misses?: string;
  unit?: string;
  strict?: boolean;
  file?: string[];
  runs?: string[];
  platform?: string;
  tolerance?: string;
  budget?: string;
  seconds?: string;
  size?: string;
  path?: string;
  explain?: boolean;
  junit?: string;
  json?: boolean;
}

type Formulas = ReturnType<typeof library.loadFormulas>;

const isFormulaFile = (name: string): boolean => /\.(ya?ml|json)$/i.test(name);

function typedFormulas({ formula: texts = [], measures, like, destination, misses, unit }: ValidateFlags): Formulas {
  if (texts.length === 0) {
    if ((measures ?? like ?? destination ?? misses ?? unit) !== undefined)
      throw new InputError("--measures, --like, --destination, --misses and --unit describe a --formula. Give one.");
    return [];
  }
  if ((measures ?? like) === undefined)
    throw new InputError(
      `--formula needs --measures and one of: ${QUANTITY_NAMES.join(", ")}. For a formula whose value no kernel sets, give --like and a built-in metric.`,
    );
  if (measures !== undefined && like !== undefined) throw new InputError("Give --measures or --like, and not both.");
  if (destination !== undefined && !/^\d+$/.test(destination))
    throw new InputError(`--destination cannot be "${destination}". Write a socket's number, such as 1.`);
  const meaning = {
    measures: measures === undefined ? "none" : chooseName("quantity", measures, QUANTITY_NAMES),
    like,
    destination: given(destination, Number),
    misses: misses === undefined ? undefined : chooseName("kind of miss", misses, MISS_SCOPES),
  };
  return texts.map((formula) => ({ name: formula, formula, unit, ...meaning }));
}

function optionsOf(
  names: readonly string[],
  flags: ValidateFlags,
): library.ValidateOptions & { metrics: string[]; formulas: Formulas } {
  const files = [...names.filter(isFormulaFile), ...(flags.file ?? [])];
  return {
    metrics: names.filter((name) => !isFormulaFile(name)),
    formulas: [...files.flatMap(library.loadFormulas), ...typedFormulas(flags)],
    strength: given(flags.strength, (text) => chooseName("strength", text, STRENGTHS)),
    tolerance: given(flags.tolerance, parseTolerance),
    budget: given(flags.budget, (text) => (text.trim() === "0" ? 0 : parseDuration(text))),
    seconds: given(flags.seconds, parseSeconds),
    size: given(flags.size, parseSizeOrAuto),
    path: flags.path,
    out: flags.out,
    overwrite: flags.overwrite,
  };
}

const LIVE_FLAGS = ["strength", "like", "destination", ...MEASURING_FLAGS] as const;

function validateRecorded(
  names: readonly string[],
  runs: readonly string[],
  flags: ValidateFlags,
): Promise<library.Validation> {
  const live = flags.backend === "auto" ? LIVE_FLAGS.find((flag) => flags[flag] !== undefined) : "backend";
  if (live !== undefined)
    throw new InputError(
      `--runs judges counts that were taken elsewhere, so ${flagOf(live)} has no effect. Leave it out.`,
    );
  const { metrics, ...options } = optionsOf([...names, ...runs.filter(isFormulaFile)], flags);
  if (metrics.length > 0)
    throw new InputError(
      `With --runs, "${metrics.join(" ")}" names nothing. Give a formula over the recorded events, as in --formula 'CAS_COUNT_RD * 64' --measures dram.read.`,
    );
  const files = runs.filter((name) => !isFormulaFile(name));
  return library.validateRuns(files, { ...options, platform: flags.platform, platformFile: flags.platformFile });
}

function validateLive(names: readonly string[], flags: ValidateFlags): Promise<library.Validation> {
  if (flags.platform !== undefined)
    throw new InputError("--platform says where --runs were recorded. Leave it out to validate on this host.");
  const options = { ...optionsOf(names, flags), ...machineOptionsOf(flags) };
  return withProgress((control) => library.validate({ ...options, ...control }));
}

/** What `--strict` wants a pass of: all that was named, or else the basic quantities or every test of the given strength. */
function requiredOf(verdicts: library.Verdict[], names: readonly string[], flags: ValidateFlags): library.Verdict[] {
  if (names.length > 0 || (flags.formula ?? flags.file ?? flags.runs)) return verdicts;
  return flags.strength === undefined
    ? verdicts.filter(({ quantity }) => BASIC_QUANTITIES.includes(quantity))
    : verdicts.filter(({ quantity, verdict }) => quantity !== "none" || verdict !== "unsupported");
}

/** Gives 1 if a formula failed, and 3 if none could be tested, so that neither passes in a user's CI. */
export async function validate(names: readonly string[], flags: ValidateFlags): Promise<number> {
  if (flags.junit !== undefined) checkReplaceable(flags.junit, isJunit, "--junit");
  const { verdicts, run } = await (
    flags.runs ? validateRecorded(names, flags.runs, flags) : validateLive(names, flags)
  ).catch(rethrowForFlags);
  const paths = given(flags.out, (out) => library.pathsIn(resolve(out)));
  const warnings = [
    ...(run.host.uncore.warnings ?? []),
    ...run.steps.flatMap((step) => (step.type === "validation" ? (step.warnings ?? []) : [])),
  ];
  warnings.forEach(warn);
  if (flags.junit !== undefined) writeTextFile(flags.junit, formatJunit(verdicts, run));
  if (flags.json) printJson({ verdicts, warnings, ...paths });
  else
    print(
      [explainVerdicts(run, flags.explain ?? verdicts.length === 1), paths && `Report: ${paths.reportFile}`]
        .filter(Boolean)
        .join("\n\n"),
    );
  const untested = flags.strict
    ? requiredOf(verdicts, names, flags).some(({ verdict }) => verdict !== "pass")
    : verdicts.every(({ verdict }) => verdict === "unsupported");
  return exitCodeOf(verdicts) || (untested ? 3 : 0);
}
