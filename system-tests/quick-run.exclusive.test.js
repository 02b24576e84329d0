import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../test-support/files.js";
import { pmon } from "../test-support/pmon.js";
import { complaintsAbout, specsIn } from "../test-support/specs.js";

it("the default experiment runs on this host in bounded memory, and writes a valid report", () => {
  const folder = folderWith();
  // What earlier tests left to be written would count as the drive's background.
  execFileSync("sync");
  const { status, stdout } = pmon(["run", "--out", folder]);
  expect(status, stdout).toBe(0);
  const { host, memory } = JSON.parse(readFileSync(join(folder, "run.json"), "utf8"));
  const threadBytes = 1e6 * host.topology.allowedCpus.length;
  expect(memory.peakResidentBytes - memory.bufferBytes).toBeLessThan(400e6 + threadBytes);

  const page = readFileSync(join(folder, "report.html"), "utf8");
  expect([specsIn(page).length > 0, complaintsAbout(page), Buffer.byteLength(page) < 2e6]).toEqual([true, [], true]);
});
