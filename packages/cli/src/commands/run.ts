import { inspectHost } from "@pmon-bench/hw-driver";
import { sumOf } from "@pmon-bench/pmon-core";
import { verdictsOf } from "@pmon-bench/report/analysis";
import { type BackendFlags, targetOf } from "../counting/target.js";
import { loadExperiment } from "../experiment/load.js";
import { prepareOutputFolder } from "../files/output-folder.js";
import { writeTextFile } from "../files/text-files.js";
import { planExperiment, runPlans } from "../runner/run-experiments.js";
import { print, printJson } from "../terminal/output.js";
import { startProgress } from "../terminal/progress.js";
import { summarizeRun } from "../terminal/run-summary.js";

export interface RunOptions extends BackendFlags {
  out?: string;
  overwrite?: boolean;
  json?: boolean;
}

export async function run(names: readonly string[], options: RunOptions): Promise<number> {
  const experiments = names.map(loadExperiment);
  const target = targetOf(inspectHost(), options);
  const plans = experiments.map((experiment) => planExperiment(experiment, target));
  const paths = prepareOutputFolder(options.out, options.overwrite ?? false);

  const progress = startProgress(sumOf(plans, ({ seconds }) => seconds) || 1);
  const result = await runPlans(plans, target, progress).finally(() => progress.stop());
  writeTextFile(paths.runFile, `${JSON.stringify(result)}\n`);
  // Vega is large, so it loads only now that the buffers are gone and the measurements are safe.
  const { renderReport } = await import("@pmon-bench/report");
  writeTextFile(paths.reportFile, await renderReport(result));

  const verdicts = verdictsOf(result);
  if (options.json) printJson({ verdicts, ...paths });
  else print(`\n${summarizeRun(result)}\n\nReport:   ${paths.reportFile}\nRaw data: ${paths.runFile}`);
  return verdicts.some(({ verdict }) => verdict === "fail") ? 1 : 0;
}
