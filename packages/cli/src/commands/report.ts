import { existsSync, realpathSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError, MiB } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { renderReport } from "@pmon-bench/report";
import { verdictsOf } from "@pmon-bench/report/analysis";
import { pathsIn } from "../files/output-folder.js";
import { readTextFile, writeTextFile } from "../files/text-files.js";
import { print, printJson } from "../terminal/output.js";

export interface ReportOptions {
  out?: string;
  json?: boolean;
}

export async function report(path: string, options: ReportOptions): Promise<void> {
  const runFile = existsSync(path) && statSync(path).isDirectory() ? pathsIn(path).runFile : path;
  const run = parseRun(readTextFile(runFile, 256 * MiB), runFile);
  const reportFile = resolve(options.out ?? pathsIn(dirname(runFile)).reportFile);
  if (existsSync(reportFile) && realpathSync(reportFile) === realpathSync(runFile)) {
    throw new InputError(`${reportFile} is the run file itself. Give --out another name, such as report.html.`);
  }
  writeTextFile(reportFile, await renderReport(run));
  if (options.json) printJson({ verdicts: verdictsOf(run), reportFile });
  else print(`Report: ${reportFile}`);
}
