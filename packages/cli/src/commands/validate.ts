import {
  InputError,
  MISS_SCOPES,
  MiB,
  QUANTITY_NAMES,
  type Run,
  chooseName,
  parseDuration,
  parseSize,
} from "@pmon-bench/pmon-core";
import { verdictsOf } from "@pmon-bench/analysis";
import { choosePlatform, knownPlatforms } from "@pmon-bench/engine/counting/platforms";
import { parseFormulaFile } from "@pmon-bench/engine/experiment/parse";
import { STEP_SCHEMAS, type Settings } from "@pmon-bench/engine/experiment/schema";
import { checkReplaceable, prepareOutputFolder } from "@pmon-bench/library/files/output-folder";
import { saveRun } from "@pmon-bench/library/files/save-run";
import { readTextFile, writeTextFile } from "@pmon-bench/engine/files/text-files";
import { parseNumber, parseTolerance } from "@pmon-bench/engine/numbers";
import { type ServerFlags, openMachine } from "@pmon-bench/engine/open-machine";
import { planExperiment, runPlans } from "@pmon-bench/engine/runner/run-experiments";
import { print, printJson, warn } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";
import { exitCodeOf, explainVerdicts } from "../terminal/verdict-summary.js";
import { formatJunit, isJunit } from "../terminal/junit.js";
import { runOfRecordedRuns } from "@pmon-bench/library/recorded-runs";

export interface ValidateOptions extends ServerFlags {
  formula?: string[];
  measures?: string;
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
  out?: string;
  overwrite?: boolean;
  json?: boolean;
}

type Formulas = Settings<"validation">["formulas"];

const isFormulaFile = (name: string): boolean => /\.(ya?ml|json)$/i.test(name);

function typedFormulas({ formula: texts = [], measures, misses, unit }: ValidateOptions): Formulas {
  if (texts.length === 0) {
    if ((measures ?? misses ?? unit) !== undefined)
      throw new InputError("--measures, --misses and --unit describe a --formula. Give one.");
    return [];
  }
  if (measures === undefined)
    throw new InputError(`--formula needs --measures and one of: ${QUANTITY_NAMES.join(", ")}.`);
  const claim = {
    measures: chooseName("quantity", measures, QUANTITY_NAMES),
    misses: misses === undefined ? undefined : chooseName("kind of miss", misses, MISS_SCOPES),
  };
  return texts.map((formula) => ({ name: formula, formula, unit, ...claim }));
}

function settingsOf(names: readonly string[], options: ValidateOptions): Settings<"validation"> {
  const { tolerance, budget, seconds, size, path } = options;
  const defaults = STEP_SCHEMAS.validation.parse({ measure: "validation" });
  const files = [...names.filter(isFormulaFile), ...(options.file ?? [])];
  return {
    ...defaults,
    metrics: names.filter((name) => !isFormulaFile(name)),
    formulas: [...files.flatMap((file) => parseFormulaFile(readTextFile(file, MiB), file)), ...typedFormulas(options)],
    tolerance: tolerance === undefined ? undefined : parseTolerance(tolerance),
    budget: budget === undefined ? defaults.budget : budget.trim() === "0" ? 0 : parseDuration(budget),
    seconds: seconds === undefined ? defaults.seconds : parseNumber("--seconds", seconds, { least: 0.001, most: 3600 }),
    size: size === undefined || size === "auto" ? "auto" : parseSize(size),
    path,
  };
}

/** These say how to measure, and recorded runs have been measured already. */
const LIVE_FLAGS = ["budget", "seconds", "size", "path", "seed", "noise", "fault", "trafficRules", "force"] as const;

/** Each kind checks its input now, and gives the function that makes the run. */
async function prepareRecorded(
  names: readonly string[],
  runs: readonly string[],
  options: ValidateOptions,
): Promise<() => Promise<Run>> {
  const live = options.backend === "auto" ? LIVE_FLAGS.find((flag) => options[flag] !== undefined) : "backend";
  if (live !== undefined)
    throw new InputError(
      `--runs judges counts that were taken elsewhere, so --${live.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)} has no effect. Leave it out.`,
    );
  const { metrics, formulas, tolerance } = settingsOf([...names, ...runs.filter(isFormulaFile)], options);
  if (metrics.length > 0)
    throw new InputError(
      `With --runs, "${metrics.join(" ")}" names nothing. Give a formula over the recorded events, as in --formula 'CAS_COUNT_RD * 64' --measures dram.read.`,
    );
  const platform =
    options.platform === undefined ? undefined : choosePlatform(options.platform, await knownPlatforms(options));
  const run = runOfRecordedRuns({ files: runs.filter((name) => !isFormulaFile(name)), formulas, platform, tolerance });
  return () => Promise.resolve(run);
}

async function prepareLive(names: readonly string[], options: ValidateOptions): Promise<() => Promise<Run>> {
  if (options.platform !== undefined)
    throw new InputError("--platform says where --runs were recorded. Leave it out to validate on this host.");
  const steps = [settingsOf(names, options)];
  const machine = await openMachine(options);
  const plan = planExperiment({ name: "validate", description: "", hugePages: true, validate: false, steps }, machine);
  return () => withProgress((control) => runPlans([plan], machine, control));
}

/** Gives 1 if a formula failed, and 3 if none could be tested, so that neither passes in a user's CI. */
export async function validate(names: readonly string[], options: ValidateOptions): Promise<number> {
  const makeRun = await (options.runs ? prepareRecorded(names, options.runs, options) : prepareLive(names, options));
  if (options.junit !== undefined) checkReplaceable(options.junit, isJunit, "--junit");
  const paths = options.out === undefined ? undefined : prepareOutputFolder(options.out, options.overwrite ?? false);

  const run = await makeRun();
  const verdicts = verdictsOf(run);
  const warnings = run.steps.flatMap((step) => (step.type === "validation" ? (step.warnings ?? []) : []));
  warnings.forEach(warn);
  if (options.junit !== undefined) writeTextFile(options.junit, formatJunit(verdicts, run));
  if (paths) await saveRun(run, paths);
  if (options.json) printJson({ verdicts, warnings, ...paths });
  else
    print(
      [explainVerdicts(run, options.explain ?? verdicts.length === 1), paths && `Report: ${paths.reportFile}`]
        .filter(Boolean)
        .join("\n\n"),
    );
  const untested = options.strict
    ? verdicts.some(({ verdict }) => verdict !== "pass")
    : verdicts.every(({ verdict }) => verdict === "unsupported");
  return exitCodeOf(verdicts) || (untested ? 3 : 0);
}
