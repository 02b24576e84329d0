import { dirname, join, resolve } from "node:path";
import {
  checkReportTarget,
  failuresOf,
  findingsOf,
  loadRun,
  pathsIn,
  saveReport,
  verdictsOf,
} from "@pmon-bench/library";
import { isSingleRun, labelOfFile, runFileAt } from "@pmon-bench/library/files/load-runs";
import { InputError } from "@pmon-bench/pmon-core";
import { type CompareFlags, reportOnRuns } from "../comparison.js";
import { parseDimmPeak } from "../dimm-peak.js";
import { print, printJson } from "../terminal/output.js";

export interface ReportFlags extends CompareFlags {
  out?: string;
  export?: string;
  overwrite?: boolean;
  dimmPeak?: string;
}

async function reportOnRun(runFile: string, flags: ReportFlags): Promise<number> {
  if (flags.threshold !== undefined)
    throw new InputError("--threshold is for comparing. Give --baseline, or several runs.");
  const run = loadRun(runFile);
  if (flags.dimmPeak !== undefined) run.host.dimmPeak = parseDimmPeak(flags.dimmPeak);
  const reportFile = resolve(flags.out ?? pathsIn(dirname(runFile)).reportFile);
  await saveReport(run, reportFile, {
    exportTo: flags.export,
    overwrite: flags.overwrite,
    label: labelOfFile(runFile),
  });
  if (flags.json)
    printJson({ verdicts: verdictsOf(run), findings: findingsOf(run), failures: failuresOf(run), reportFile });
  else print(`Report: ${reportFile}`);
  return 0;
}

export async function report(paths: readonly string[], flags: ReportFlags): Promise<number> {
  const [first = "", second] = paths;
  const isFleet = second === undefined && !isSingleRun(first);
  if (second === undefined && !isFleet && flags.baseline === undefined) return reportOnRun(runFileAt(first), flags);
  if (flags.dimmPeak !== undefined)
    throw new InputError("--dimm-peak is for one server. Leave it out, or give it to `pmon run` or `pmon fleet`.");
  const reportFile = resolve(flags.out ?? (isFleet ? join(first, "report.html") : "comparison.html"));
  const options = { ...flags, exportTo: flags.export };
  // Reading a large fleet takes long, so a bad target is refused first.
  await checkReportTarget(reportFile, options);
  return reportOnRuns(paths, reportFile, options);
}
