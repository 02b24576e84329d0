import { dirname, join, resolve } from "node:path";
import { InputError } from "@pmon-bench/pmon-core";
import { drawRun, isReport, summarizeInMarkdown } from "@pmon-bench/report";
import { digestOf, findingsOf, verdictsOf } from "@pmon-bench/analysis";
import { type SurveyFlags, reportOnRuns, standardOf } from "../comparison/survey.js";
import { exportReport, prepareExportFolder } from "@pmon-bench/library/files/export-report";
import { findRuns, labelOfFile, loadRun, runFileAt } from "@pmon-bench/library/files/load-runs";
import { checkReplaceable, pathsIn } from "@pmon-bench/library/files/output-folder";
import { writeTextFile } from "@pmon-bench/engine/files/text-files";
import { parseDimmPeak } from "@pmon-bench/engine/numbers";
import { print, printJson } from "../terminal/output.js";

export interface ReportOptions extends SurveyFlags {
  out?: string;
  export?: string;
  overwrite?: boolean;
  dimmPeak?: string;
}

function checkedTarget(path: string, options: ReportOptions): { reportFile: string; exportFolder: string | undefined } {
  const reportFile = resolve(options.out ?? path);
  checkReplaceable(reportFile, isReport, "--out");
  return {
    reportFile,
    exportFolder:
      options.export === undefined ? undefined : prepareExportFolder(options.export, options.overwrite ?? false),
  };
}

async function reportOnRun(runFile: string, options: ReportOptions): Promise<number> {
  if (options.threshold !== undefined)
    throw new InputError("--threshold is for comparing. Give --baseline, or several runs.");
  const run = loadRun(runFile);
  if (options.dimmPeak !== undefined) run.host.dimmPeak = parseDimmPeak(options.dimmPeak);
  const { reportFile, exportFolder } = checkedTarget(pathsIn(dirname(runFile)).reportFile, options);
  const page = await drawRun(run);
  writeTextFile(reportFile, page.html);
  if (exportFolder !== undefined)
    exportReport(exportFolder, page, summarizeInMarkdown(run), [digestOf(run, run.host.name ?? labelOfFile(runFile))]);
  if (options.json) printJson({ verdicts: verdictsOf(run), findings: findingsOf(run), reportFile });
  else print(`Report: ${reportFile}`);
  return 0;
}

export async function report(paths: readonly string[], options: ReportOptions): Promise<number> {
  const { files, absent } = findRuns(paths);
  const [first = "", second] = paths;
  const isOneRun = second === undefined && files[0] === runFileAt(first);
  if (isOneRun && options.baseline === undefined) return reportOnRun(runFileAt(first), options);
  if (options.dimmPeak !== undefined)
    throw new InputError("--dimm-peak is for one server. Leave it out, or give it to `pmon run`.");
  const standard = standardOf(options);
  const isFleet = second === undefined && !isOneRun;
  const target = checkedTarget(isFleet ? join(first, "report.html") : "comparison.html", options);
  return reportOnRuns({ ...standard, ...target, files, absent, byHost: !isFleet }, options.json ?? false);
}
