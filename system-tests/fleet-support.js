import { chmodSync } from "node:fs";
import { join } from "node:path";
import { folderWith } from "../test-support/files.js";
import { PMON, pmon } from "../test-support/pmon.js";

const EXPERIMENT =
  "steps: [{ measure: bandwidth, kernels: [load], threads: 1, size: 8MiB, seconds: 0.02, tuneSeconds: 0.01 }]";
export const OUT = "a b;$(touch ran) %j";

/** Each program is a shell script that stands in for pmon. */
export function siteWith(programs = {}, files = {}) {
  const scripts = Object.fromEntries(
    Object.entries(programs).map(([name, text]) => [name, `#!/bin/sh\n${text}\nexec '${PMON}' "$@"\n`]),
  );
  const cwd = folderWith({ "small.yaml": EXPERIMENT, ...scripts, ...files });
  for (const name of Object.keys(programs)) chmodSync(join(cwd, name), 0o755);
  return cwd;
}

export const FLEET_ARGS = ["fleet", "small.yaml", "--nodes", "n[1-2]", "--out", OUT, "--json"];

export function runFleet(env, cwd, ...args) {
  const { status, stdout, stderr } = pmon([...FLEET_ARGS, ...args], { cwd, env });
  return { status, stderr, ...(stdout && JSON.parse(stdout)) };
}
