import { lstatSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { HostError, type Run, fileFailure, outOfDescriptors } from "@pmon-bench/pmon-core";
import { type OutputOptions, type OutputPaths, pathsIn, prepareOutputFolder } from "./output-folder.js";
import { writeTextFile } from "@pmon-bench/engine/files";

/** A failed run is saved once more as it ends, and that copy must replace the first. */
const spareFolders = new WeakMap<OutputPaths, string>();

/** Saves a run file in a temporary folder, which may lie on another file system. Returns that folder if it could. */
function saveElsewhere(text: string, paths: OutputPaths): string | undefined {
  const earlier = spareFolders.get(paths);
  for (const parent of [tmpdir(), "/var/tmp"]) {
    let folder = earlier;
    try {
      folder ??= mkdtempSync(join(parent, "pmon-saved-"));
      writeTextFile(pathsIn(folder).runFile, text);
      spareFolders.set(paths, folder);
      return folder;
    } catch {
      if (folder !== undefined && folder !== earlier) rmSync(folder, { recursive: true, force: true });
    }
  }
  return undefined;
}

/** Also removes the report of an earlier run, which would not match the new run file. */
export function saveRunFile(run: Run, paths: OutputPaths): void {
  const { runFile, reportFile } = paths;
  const text = `${JSON.stringify(run)}\n`;
  try {
    writeTextFile(runFile, text);
  } catch (error) {
    const spare = saveElsewhere(text, paths);
    if (spare === undefined || !(error instanceof HostError) || error.cause === undefined) throw error;
    const next =
      run.unfinished === undefined
        ? `\`pmon report ${spare}\` draws it`
        : `the same command with \`--resume --out ${spare}\` does the rest`;
    throw new HostError(
      `Cannot write ${runFile}: ${fileFailure(error.cause)}. The run is saved in ${spare} instead, and ${next}.`,
    );
  }
  if (lstatSync(reportFile, { throwIfNoEntry: false })?.isFile()) rmSync(reportFile);
}

export async function writeRun(run: Run, paths: OutputPaths): Promise<void> {
  saveRunFile(run, paths);
  try {
    // Vega is large, so it loads only now that the buffers are gone and the measurements are safe.
    const { renderReport } = await import("@pmon-bench/report");
    writeTextFile(paths.reportFile, await renderReport(run));
  } catch (error) {
    const failure = error instanceof HostError ? error : outOfDescriptors(error);
    if (!failure) throw error;
    throw new HostError(
      `${failure.message} The run itself is saved, and \`pmon report ${dirname(paths.runFile)} --out FILE\` draws it.`,
    );
  }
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
