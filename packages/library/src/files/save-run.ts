import { lstatSync, rmSync } from "node:fs";
import type { Run } from "@pmon-bench/pmon-core";
import { type OutputOptions, type OutputPaths, prepareOutputFolder } from "./output-folder.js";
import { writeTextFile } from "@pmon-bench/engine/files";

/** Also removes the report of an earlier run, which would not match the new run file. */
export function saveRunFile(run: Run, { runFile, reportFile }: OutputPaths): void {
  writeTextFile(runFile, `${JSON.stringify(run)}\n`);
  if (lstatSync(reportFile, { throwIfNoEntry: false })?.isFile()) rmSync(reportFile);
}

export async function writeRun(run: Run, paths: OutputPaths): Promise<void> {
  saveRunFile(run, paths);
  // Vega is large, so it loads only now that the buffers are gone and the measurements are safe.
  const { renderReport } = await import("@pmon-bench/report");
  writeTextFile(paths.reportFile, await renderReport(run));
}

/** Writes run.json and report.html into a folder. */
export async function saveRun(
  run: Run,
  folder: string,
  { overwrite }: Pick<OutputOptions, "overwrite"> = {},
): Promise<OutputPaths> {
  const paths = prepareOutputFolder(folder, overwrite);
  await writeRun(run, paths);
  return paths;
}
