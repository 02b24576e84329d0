import { dirname, join, resolve } from "node:path";
import {
  checkReportTarget,
  compareWithPublished,
  failuresOf,
  findingsOf,
  healthOf,
  loadRun,
  pathsIn,
  saveReport,
  verdictsOf,
  withStatedServer,
} from "@pmon-bench/library";
import { isSingleRun, labelOfFile, runFileAt } from "@pmon-bench/library/files/load-runs";
import { InputError } from "@pmon-bench/pmon-core";
import { type CompareFlags, reportOnRuns } from "../comparison.js";
import { type ServerFlags, statedServerOf } from "../server-flags.js";
import { summarizeHealth } from "../terminal/health-summary.js";
import { print, printJson } from "../terminal/output.js";

export interface ReportFlags extends CompareFlags, ServerFlags {
  out?: string;
  export?: string;
  overwrite?: boolean;
}

async function reportOnRun(runFile: string, flags: ReportFlags): Promise<number> {
  if (flags.threshold !== undefined)
    throw new InputError("--threshold is for comparing. Give --baseline, or several runs.");
  const run = withStatedServer(loadRun(runFile), statedServerOf(flags));
  const reportFile = resolve(flags.out ?? pathsIn(dirname(runFile)).reportFile);
  await saveReport(run, reportFile, {
    exportTo: flags.export,
    overwrite: flags.overwrite,
    label: labelOfFile(runFile),
  });
  if (flags.json)
    printJson({
      verdicts: verdictsOf(run),
      findings: findingsOf(run),
      health: healthOf(run),
      published: compareWithPublished(run),
      failures: failuresOf(run),
      reportFile,
    });
  else print([summarizeHealth(run), `Report: ${reportFile}`].filter(Boolean).join("\n\n"));
  return 0;
}

export async function report(paths: readonly string[], flags: ReportFlags): Promise<number> {
  const [first = "", second] = paths;
  const isFleet = second === undefined && !isSingleRun(first);
  if (second === undefined && !isFleet && flags.baseline === undefined) return reportOnRun(runFileAt(first), flags);
  if (flags.dimmPeak !== undefined)
    throw new InputError("--dimm-peak is for one server. Leave it out, or give it to `pmon run` or `pmon fleet`.");
  if ((flags.processor ?? flags.sockets ?? flags.cores) !== undefined)
    throw new InputError("--processor, --sockets and --cores are for one server. Give them to `pmon import`.");
  const reportFile = resolve(flags.out ?? (isFleet ? join(first, "report.html") : "comparison.html"));
  const options = { ...flags, exportTo: flags.export };
  // Reading a large fleet takes long, so a bad target is refused first.
  await checkReportTarget(reportFile, options);
  return reportOnRuns(paths, reportFile, options);
}
