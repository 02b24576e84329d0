// Runs programs in the project's root, for build.js and check.js.
import { spawnSync } from "node:child_process";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "..");
export const TURBO = join(ROOT, "node_modules", ".bin", "turbo");

/** Exits with the program's status if it fails. `output` is the descriptor that takes its stdout. */
export function runOrExit(command, args, { env = {}, output = 1 } = {}) {
  const { status, error } = spawnSync(command, args, {
    cwd: ROOT,
    stdio: ["ignore", output, 2],
    env: { ...process.env, ...env },
  });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

export function runTasks(args, { env, output } = {}) {
  // The architecture is part of the cache key, because servers of two kinds can share one home folder.
  const fixed = { TURBO_TELEMETRY_DISABLED: "1", PMON_BUILD_ARCH: process.arch };
  runOrExit(TURBO, ["run", ...args], { env: { ...fixed, ...env }, output });
}
