import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";

export const PROJECT = dirname(import.meta.dirname);

/** A folder that lasts for one test, holding `{ path: content }`. */
export function folderWith(files = {}, parent = tmpdir()) {
  const root = mkdtempSync(join(parent, "pmon-test-"));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), typeof content === "number" ? `${content}\n` : content);
  }
  return root;
}

/** A path in the reference data that the project does not ship, or undefined where that is absent. */
export function referenceData(path) {
  const full = resolve(PROJECT, process.env.PMON_REFERENCE_DATA ?? "../shared", path);
  return existsSync(full) ? full : undefined;
}
