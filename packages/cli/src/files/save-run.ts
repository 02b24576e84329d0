import type { Run } from "@pmon-bench/pmon-core";
import type { OutputPaths } from "./output-folder.js";
import { writeTextFile } from "./text-files.js";

export async function saveRun(run: Run, { runFile, reportFile }: OutputPaths): Promise<void> {
  writeTextFile(runFile, `${JSON.stringify(run)}\n`);
  // Vega is large, so it loads only now that the buffers are gone and the measurements are safe.
  const { renderReport } = await import("@pmon-bench/report");
  writeTextFile(reportFile, await renderReport(run));
}
