import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { describeFailures } from "@pmon-bench/analysis";
import { onExit } from "@pmon-bench/hw-driver";
import * as library from "@pmon-bench/library";
import { prepareOutputFolder } from "@pmon-bench/library/files/output-folder";
import { InputError, type Run, formatDuration, formatNumber, parseDuration, plural } from "@pmon-bench/pmon-core";
import { given } from "../flags.js";
import { type MachineFlags, machineOptionsOf } from "../machine-flags.js";
import { freshFolder, latestUnfinished } from "../results-folder.js";
import { formatTable, print, printJson, warn } from "../terminal/output.js";
import { withProgress } from "../terminal/progress.js";
import { summarizeRun } from "../terminal/run-summary.js";
import { countOutcomes, exitCodeOf } from "../terminal/verdict-summary.js";

export interface RunFlags extends MachineFlags, library.OutputOptions {
  resume?: boolean;
  budget?: string;
  allPairs?: boolean;
  dryRun?: boolean;
  root?: string;
  alsoModel?: boolean;
  json?: boolean;
}

function describeTime({ seconds, reserveSeconds, share }: library.TimeEstimate): string {
  return [
    `This will take about ${formatDuration(seconds)}`,
    reserveSeconds > 0 ? `, and up to ${formatDuration(reserveSeconds)} more while verdicts are inconclusive.` : ".",
    share < 1 ? ` To fit the budget, measuring times are cut to ${formatNumber(100 * share)}%.` : "",
  ].join("");
}

function describeEstimate(estimate: library.TimeEstimate): string {
  const rows = estimate.steps.map(({ experiment, measure, seconds, skipped }) => [
    experiment,
    measure,
    formatDuration(seconds),
    skipped ?? "",
  ]);
  return [formatTable(rows, [2]), ...describeFailures(estimate.failures ?? []), describeTime(estimate)].join("\n\n");
}

/** Shows the run's progress. If it fails or is interrupted, this says which steps were saved. */
async function measure(names: readonly string[], options: library.RunOptions & { out: () => string }): Promise<Run> {
  let kept = 0;
  let keptPart = false;
  let stopListening: (() => void) | undefined;
  const tell = (): void => {
    const what = [kept > 0 && plural(kept, "step"), keptPart && "part of a step"].filter(Boolean).join(" and ");
    if (what)
      warn(
        `\nKept ${what} in ${library.pathsIn(options.out()).runFile}. \`pmon report\` draws them, and the same command with --resume does the rest.`,
      );
  };
  const onStart = (start: library.RunStart): void => {
    options.onStart?.(start);
    kept = start.finishedSteps ?? 0;
    if (start.finishedSteps !== undefined) warn(`${plural(kept, "step")} had been done already.`);
    else if (start.source === "measured") warn(describeTime(start.estimate));
    for (const text of describeFailures(start.estimate.failures ?? [])) warn(text);
    // The model never yields to the event loop, so a signal listener would hold Ctrl-C back.
    if (start.source === "measured") stopListening = onExit(tell);
  };
  const onSaved = ({ steps }: Run): void => {
    kept = steps.filter(({ failures }) => !failures?.some(({ pending }) => pending)).length;
    keptPart = kept < steps.length;
  };
  try {
    return await withProgress((control) =>
      library.run(names, { ...options, ...control, onStart, onStep: onSaved, onPartOfStep: onSaved }),
    );
  } catch (error) {
    tell();
    throw error;
  } finally {
    stopListening?.();
  }
}

/** This is a run of its own in a folder of its own, since no file mixes simulated with measured. */
async function validateOnModel(out: string): Promise<{ verdicts: library.Verdict[] } & library.OutputPaths> {
  warn("This host has no uncore counters to validate, so the model's follow, in a second report.");
  // A first look needs only the basic quantities, which take a third of the time of all metrics.
  const basic = { name: "formulas", steps: [{ measure: "validation" as const }] };
  const simulated = await withProgress((control) =>
    library.run(basic, { backend: "model", out, overwrite: true, ...control }),
  );
  return { verdicts: library.verdictsOf(simulated), ...library.pathsIn(out) };
}

export async function run(names: readonly string[], flags: RunFlags): Promise<number> {
  const { resume, overwrite } = flags;
  const options = { ...machineOptionsOf(flags), budget: given(flags.budget, parseDuration), allPairs: flags.allPairs };
  if (flags.dryRun) {
    const estimate = await library.estimate(names, { ...options, root: flags.root, onNotice: warn });
    if (flags.json) printJson(estimate);
    else print(describeEstimate(estimate));
    return estimate.failures ? 3 : 0;
  }
  if (flags.root !== undefined)
    throw new InputError("--root is only for planning, since kernels run on this host. Add --dry-run.");
  // A new folder is made only once the experiments have been checked.
  let folder: string | undefined;
  const out = (): string => (folder ??= resolve(flags.out ?? (resume ? latestUnfinished() : freshFolder())));
  const modelOut = (): string => join(out(), "simulated");
  const wantsModel = ({ host }: Pick<Run, "host">): boolean => Boolean(flags.alsoModel) && !host.uncore.available;
  const onStart = (start: library.RunStart): void => {
    if (wantsModel(start))
      prepareOutputFolder(modelOut(), resume ? existsSync(library.pathsIn(out()).runFile) : overwrite);
  };
  const result = await measure(names, { ...options, out, overwrite, resume, onStart });
  const simulated = wantsModel(result) ? await validateOnModel(modelOut()) : undefined;

  const [verdicts, paths] = [library.verdictsOf(result), library.pathsIn(out())];
  const failures = library.failuresOf(result);
  if (flags.json) printJson({ verdicts, failures, ...paths, simulated });
  else {
    const rows = [
      [result.source === "simulated" ? "Report, simulated:" : "Report, measured on this host:", paths.reportFile],
      ["Its raw data:", paths.runFile],
      ...(simulated ? [[`Report, simulated (${countOutcomes(simulated.verdicts)}):`, simulated.reportFile]] : []),
    ];
    print(`\n${summarizeRun(result)}\n\n${formatTable(rows)}`);
  }
  if (failures.length === 0) return exitCodeOf(verdicts);
  warn(
    `\nThis run is incomplete: ${plural(failures.length, "measurement")} failed. The same command with --resume tries only what failed again.`,
  );
  return 3;
}
