// Vega is large, so this file loads the report package only when it is called.
import { resolve } from "node:path";
import { digestOf } from "@pmon-bench/analysis";
import { writeTextFile } from "@pmon-bench/engine/files";
import type { Run } from "@pmon-bench/pmon-core";
import type { Page } from "@pmon-bench/report";
import type { RunComparison } from "./compare.js";
import { checkReplaceable } from "./files/output-folder.js";

export interface ReportOptions {
  /** A folder for each chart as Vega-Lite, SVG and CSV, and for a summary in Markdown. */
  exportTo?: string | undefined;
  /** Replaces an earlier export. */
  overwrite?: boolean | undefined;
  /** The server's name in an export, if the run has no host name. */
  label?: string | undefined;
}

async function draw(results: Run | RunComparison): Promise<Page> {
  const { drawFleet, drawRun } = await import("@pmon-bench/report");
  return "steps" in results ? drawRun(results) : drawFleet(results);
}

/** The report on a run or a comparison, as the text of one self-contained HTML file. */
export async function render(results: Run | RunComparison): Promise<string> {
  return (await draw(results)).html;
}

/** Throws unless `saveReport` may write these places. It never replaces a file that is not a report. */
export async function checkReportTarget(
  file: string,
  { exportTo, overwrite = false }: ReportOptions = {},
): Promise<void> {
  checkReplaceable(resolve(file), (await import("@pmon-bench/report")).isReport, "--out");
  if (exportTo !== undefined) (await import("./files/export-report.js")).prepareExportFolder(exportTo, overwrite);
}

export async function saveReport(
  results: Run | RunComparison,
  file: string,
  options: ReportOptions = {},
): Promise<void> {
  await checkReportTarget(file, options);
  const page = await draw(results);
  writeTextFile(resolve(file), page.html);
  const { exportTo, label = "run" } = options;
  if (exportTo === undefined) return;
  const { summarizeFleet, summarizeInMarkdown } = await import("@pmon-bench/report");
  const { exportReport } = await import("./files/export-report.js");
  if ("steps" in results)
    exportReport(resolve(exportTo), page, summarizeInMarkdown(results), [
      digestOf(results, results.host.name ?? label),
    ]);
  else exportReport(resolve(exportTo), page, summarizeFleet(results), results.runs);
}
