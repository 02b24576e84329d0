import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { onExit } from "@pmon-bench/hw-driver";
import { type Run, formatDuration, formatNumber, parseDuration, plural, sumOf } from "@pmon-bench/pmon-core";
import { verdictsOf } from "@pmon-bench/analysis";
import { uncoreOf } from "@pmon-bench/engine/counting/target";
import { loadExperiment } from "@pmon-bench/engine/experiment/load";
import { type OutputPaths, pathsIn, prepareOutputFolder } from "@pmon-bench/library/files/output-folder";
import { saveRun, saveRunFile } from "@pmon-bench/library/files/save-run";
import { planWithin } from "@pmon-bench/engine/runner/budget";
import { type ServerFlags, openMachine } from "@pmon-bench/engine/open-machine";
import type { Machine } from "@pmon-bench/engine/machine";
import { latestUnfinished, runToResume } from "@pmon-bench/library/files/resume";
import { type Plan, planExperiment, runPlans } from "@pmon-bench/engine/runner/run-experiments";
import { modelMachine } from "@pmon-bench/engine/simulation/model-machine";
import { formatTable, print, printJson, warn } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";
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
  const machine = modelMachine();
  warn("This host has no uncore counters to validate, so the model's follow, in a second report.");
  const run = await withProgress((control) =>
    runPlans([planExperiment(loadExperiment(MODEL_EXPERIMENT), machine)], machine, control),
  );
  await saveRun(run, paths);
  return run;
}

/** The run file is saved after each step, so that however this process ends, only the step in hand is lost. */
async function measure(
  plans: readonly Plan[],
  machine: Machine,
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
  const stopListening = machine.source === "measured" ? onExit(tell) : undefined;
  try {
    return await withProgress((control) =>
      runPlans(plans, machine, {
        ...control,
        earlier,
        keep(soFar) {
          saveRunFile(soFar, paths);
          kept = soFar.steps.length;
        },
        rescue: (soFar) =>
          saveRun(soFar, paths)
            .catch(() => undefined)
            .then(tell),
      }),
    );
  } finally {
    stopListening?.();
  }
}

export async function run(names: readonly string[], options: RunOptions): Promise<number> {
  const budget = options.budget === undefined ? Infinity : parseDuration(options.budget);
  const experiments = names.map(loadExperiment);
  const machine = await openMachine(options);
  const { plans, share } = planWithin(experiments, budget, machine);
  if (options.dryRun) {
    showPlans(plans, share, options.json ?? false);
    return 0;
  }
  const out = options.out ?? (options.resume ? latestUnfinished() : undefined);
  const replace = options.resume ? existsSync(pathsIn(out ?? "").runFile) : (options.overwrite ?? false);
  const paths = prepareOutputFolder(out, replace);
  const earlier = options.resume ? runToResume(paths.runFile, plans, machine) : undefined;
  const wantsModel = options.alsoModel && !uncoreOf(machine.target).available;
  const modelPaths = wantsModel ? prepareOutputFolder(join(dirname(paths.runFile), "simulated"), replace) : undefined;

  if (earlier) warn(`${plural(earlier.steps.length, "step")} had been done already.`);
  else if (machine.source === "measured") warn(describeTime(plans, share));
  const result = await measure(plans, machine, paths, earlier);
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
