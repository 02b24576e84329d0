import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { isReport, renderReport } from "@pmon-bench/report";
import { verdictsOf } from "@pmon-bench/report/analysis";
import { LARGEST_OUTPUT_BYTES, checkReplaceable, pathsIn } from "../files/output-folder.js";
import { readTextFile, writeTextFile } from "../files/text-files.js";
import { print, printJson } from "../terminal/output.js";

export interface ReportOptions {
  out?: string;
  json?: boolean;
}

export async function report(path: string, options: ReportOptions): Promise<void> {
  const runFile = existsSync(path) && statSync(path).isDirectory() ? pathsIn(path).runFile : path;
  const run = parseRun(readTextFile(runFile, LARGEST_OUTPUT_BYTES), runFile);
  const reportFile = resolve(options.out ?? pathsIn(dirname(runFile)).reportFile);
  checkReplaceable(reportFile, isReport, "--out");
  writeTextFile(reportFile, await renderReport(run));
  if (options.json) printJson({ verdicts: verdictsOf(run), reportFile });
  else print(`Report: ${reportFile}`);
}
