import { lstatSync, rmSync } from "node:fs";
import type { Run } from "@pmon-bench/pmon-core";
import type { OutputPaths } from "./output-folder.js";
import { writeTextFile } from "@pmon-bench/engine/files/text-files";

/** A report of an earlier run must not stay beside it. */
export function saveRunFile(run: Run, { runFile, reportFile }: OutputPaths): void {
  writeTextFile(runFile, `${JSON.stringify(run)}\n`);
  if (lstatSync(reportFile, { throwIfNoEntry: false })?.isFile()) rmSync(reportFile);
}

export async function saveRun(run: Run, paths: OutputPaths): Promise<void> {
  saveRunFile(run, paths);
  // Vega is large, so it loads only now that the buffers are gone and the measurements are safe.
  const { renderReport } = await import("@pmon-bench/report");
  writeTextFile(paths.reportFile, await renderReport(run));
}
