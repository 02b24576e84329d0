import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { InputError, MiB } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { isReport, renderReport } from "@pmon-bench/report";
import { verdictsOf } from "@pmon-bench/report/analysis";
import { pathsIn } from "../files/output-folder.js";
import { readTextFile, writeTextFile } from "../files/text-files.js";
import { print, printJson } from "../terminal/output.js";

export interface ReportOptions {
  out?: string;
  json?: boolean;
}

const LARGEST_BYTES = 256 * MiB;

export async function report(path: string, options: ReportOptions): Promise<void> {
  const runFile = existsSync(path) && statSync(path).isDirectory() ? pathsIn(path).runFile : path;
  const run = parseRun(readTextFile(runFile, LARGEST_BYTES), runFile);
  const reportFile = resolve(options.out ?? pathsIn(dirname(runFile)).reportFile);
  if (
    existsSync(reportFile) &&
    statSync(reportFile).isFile() &&
    statSync(reportFile).size > 0 &&
    !isReport(readTextFile(reportFile, LARGEST_BYTES))
  ) {
    throw new InputError(
      `${reportFile} exists, and is no report of pmon's. Give --out another name, or remove the file.`,
    );
  }
  writeTextFile(reportFile, await renderReport(run));
  if (options.json) printJson({ verdicts: verdictsOf(run), reportFile });
  else print(`Report: ${reportFile}`);
}
