import {
  InputError,
  MISS_SCOPES,
  MiB,
  QUANTITY_NAMES,
  chooseName,
  parseDuration,
  parseSize,
} from "@pmon-bench/pmon-core";
import { verdictsOf } from "@pmon-bench/report/analysis";
import { parseFormulaFile } from "../experiment/parse.js";
import { STEP_SCHEMAS, type Settings } from "../experiment/schema.js";
import { checkReplaceable, prepareOutputFolder } from "../files/output-folder.js";
import { saveRun } from "../files/save-run.js";
import { readTextFile, writeTextFile } from "../files/text-files.js";
import { parseNumber, parseTolerance } from "../numbers.js";
import { type ServerFlags, chooseResources } from "../runner/choose-resources.js";
import { planExperiment, runWithProgress } from "../runner/run-experiments.js";
import { print, printJson } from "../terminal/output.js";
import { exitCodeOf, explainVerdicts } from "../terminal/verdict-summary.js";
import { formatJunit, isJunit } from "../validation/junit.js";

export interface ValidateOptions extends ServerFlags {
  formula?: string[];
  measures?: string;
  misses?: string;
  unit?: string;
  strict?: boolean;
  file?: string[];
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

/** Gives 1 if a formula failed, and 3 if none could be tested, so that neither passes in a user's CI. */
export async function validate(names: readonly string[], options: ValidateOptions): Promise<number> {
  const steps = [settingsOf(names, options)];
  const resources = await chooseResources(options);
  const plan = planExperiment(
    { name: "validate", description: "", hugePages: true, validate: false, steps },
    resources,
  );
  if (options.junit !== undefined) checkReplaceable(options.junit, isJunit, "--junit");
  const paths = options.out === undefined ? undefined : prepareOutputFolder(options.out, options.overwrite ?? false);

  const run = await runWithProgress([plan], resources);
  const verdicts = verdictsOf(run);
  if (options.junit !== undefined) writeTextFile(options.junit, formatJunit(verdicts, run));
  if (paths) await saveRun(run, paths);
  if (options.json) printJson({ verdicts, ...paths });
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
