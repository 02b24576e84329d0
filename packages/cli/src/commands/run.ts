import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { onExit } from "@pmon-bench/hw-driver";
import { type Run, formatDuration, formatNumber, parseDuration, plural, sumOf } from "@pmon-bench/pmon-core";
import { verdictsOf } from "@pmon-bench/report/analysis";
import { uncoreOf } from "../counting/target.js";
import { loadExperiment } from "../experiment/load.js";
import { type OutputPaths, pathsIn, prepareOutputFolder } from "../files/output-folder.js";
import { saveRun, saveRunFile } from "../files/save-run.js";
import { planWithin } from "../runner/budget.js";
import { type ServerFlags, chooseResources } from "../runner/choose-resources.js";
import type { Resources } from "../runner/resources.js";
import { latestUnfinished, runToResume } from "../runner/resume.js";
import { type Plan, planExperiment, runWithProgress } from "../runner/run-experiments.js";
import { modelResources } from "../simulation/model-resources.js";
import { formatTable, print, printJson, warn } from "../terminal/output.js";
import { summarizeRun } from "../terminal/run-summary.js";
import { countOutcomes, exitCodeOf } from "../terminal/verdict-summary.js";

export interface RunOptions extends ServerFlags {
  out?: string;
  overwrite?: boolean;
  resume?: boolean;
  budget?: string;
  dryRun?: boolean;
  alsoModel?: boolean;
  json?: boolean;
}

const MODEL_EXPERIMENT = "formulas";

function describeTime(plans: readonly Plan[], share: number): string {
  const reserve = sumOf(plans, (plan) => plan.reserveSeconds);
  return [
    `This will take about ${formatDuration(sumOf(plans, ({ seconds }) => seconds))}`,
    reserve > 0 ? `, and up to ${formatDuration(reserve)} more while verdicts are inconclusive.` : ".",
    share < 1 ? ` To fit the budget, measuring times are cut to ${formatNumber(100 * share)}%.` : "",
  ].join("");
}

function showPlans(plans: readonly Plan[], share: number, json: boolean): void {
  const steps = plans.flatMap(({ experiment, steps: own }) =>
    own.map(({ measure, measurements, skipped = null }) => ({
      experiment: experiment.name,
      measure,
      seconds: sumOf(measurements, ({ seconds }) => seconds),
      skipped,
    })),
  );
  if (json) {
    printJson({
      seconds: sumOf(plans, ({ seconds }) => seconds),
      reserveSeconds: sumOf(plans, (plan) => plan.reserveSeconds),
      share,
      steps,
    });
    return;
  }
  const rows = steps.map(({ experiment, measure, seconds, skipped }) => [
    experiment,
    measure,
    formatDuration(seconds),
    skipped ?? "",
  ]);
  print(`${formatTable(rows, [2])}\n\n${describeTime(plans, share)}`);
}

/** A run of its own in a folder of its own, since no file mixes simulated with measured. */
async function validateOnModel(paths: OutputPaths): Promise<Run> {
  const resources = modelResources();
  warn("This host has no uncore counters to validate, so the model's follow, in a second report.");
  const run = await runWithProgress([planExperiment(loadExperiment(MODEL_EXPERIMENT), resources)], resources);
  await saveRun(run, paths);
  return run;
}

/** The run file is saved after each step, so that however this process ends, only the step in hand is lost. */
async function measure(
  plans: readonly Plan[],
  resources: Resources,
  paths: OutputPaths,
  earlier: Run | undefined,
): Promise<Run> {
  let kept = earlier?.steps.length ?? 0;
  const tell = (): void => {
    if (kept > 0)
      warn(
        `\nKept ${plural(kept, "step")} in ${paths.runFile}. \`pmon report\` draws them, and the same command with --resume does the rest.`,
      );
  };
  // The model never pauses, so a listener would hold Ctrl-C back.
  const stopListening = resources.source === "measured" ? onExit(tell) : undefined;
  try {
    return await runWithProgress(plans, resources, {
      earlier,
      keep(soFar) {
        saveRunFile(soFar, paths);
        kept = soFar.steps.length;
      },
      rescue: (soFar) =>
        saveRun(soFar, paths)
          .catch(() => undefined)
          .then(tell),
    });
  } finally {
    stopListening?.();
  }
}

export async function run(names: readonly string[], options: RunOptions): Promise<number> {
  const budget = options.budget === undefined ? Infinity : parseDuration(options.budget);
  const experiments = names.map(loadExperiment);
  const resources = await chooseResources(options);
  const { plans, share } = planWithin(experiments, budget, resources);
  if (options.dryRun) {
    showPlans(plans, share, options.json ?? false);
    return 0;
  }
  const out = options.out ?? (options.resume ? latestUnfinished() : undefined);
  const replace = options.resume ? existsSync(pathsIn(out ?? "").runFile) : (options.overwrite ?? false);
  const paths = prepareOutputFolder(out, replace);
  const earlier = options.resume ? runToResume(paths.runFile, plans, resources) : undefined;
  const wantsModel = options.alsoModel && !uncoreOf(resources.target).available;
  const modelPaths = wantsModel ? prepareOutputFolder(join(dirname(paths.runFile), "simulated"), replace) : undefined;

  if (earlier) warn(`${plural(earlier.steps.length, "step")} had been done already.`);
  else if (resources.source === "measured") warn(describeTime(plans, share));
  const result = await measure(plans, resources, paths, earlier);
  await saveRun(result, paths);
  const simulated = modelPaths && { verdicts: verdictsOf(await validateOnModel(modelPaths)), ...modelPaths };

  const verdicts = verdictsOf(result);
  if (options.json) printJson({ verdicts, ...paths, simulated });
  else {
    const rows = [
      [result.source === "simulated" ? "Report, simulated:" : "Report, measured on this host:", paths.reportFile],
      ["Its raw data:", paths.runFile],
      ...(simulated ? [[`Report, simulated (${countOutcomes(simulated.verdicts)}):`, simulated.reportFile]] : []),
    ];
    print(`\n${summarizeRun(result)}\n\n${formatTable(rows)}`);
  }
  return exitCodeOf(verdicts);
}
