import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { PROJECT } from "./files.js";

export const PMON = join(PROJECT, "node_modules", ".bin", "pmon");

export function pmon(args, options = {}) {
  return spawnSync(PMON, args, { encoding: "utf8", maxBuffer: 1 << 26, ...options });
}

/** Runs a command that must succeed, and returns its JSON. */
export function pmonJson(command, ...args) {
  const { status, stdout, stderr } = pmon([command, "--json", ...args]);
  if (status !== 0) throw new Error(`pmon ${command} gave exit code ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

export function hostCan(check) {
  return pmonJson("doctor").checks.find(({ name }) => name === check).available;
}

export function installed(program) {
  return spawnSync("sh", ["-c", 'command -v "$0"', program], { encoding: "utf8" }).stdout.trim();
}

/** The basic steps, small enough for a test. */
export const SMALL_EXPERIMENT = `steps:
  - { measure: bandwidth, kernels: [load, triad-nt], threads: sweep, size: 8MiB, seconds: 0.02, tuneSeconds: 0.01 }
  - { measure: latency, to: 256KiB, seconds: 0.005 }
  - { measure: validation, quantities: dram.read, size: 8MiB, seconds: 0.02, budget: 0 }
  - { measure: validation, quantities: page.faults, budget: 60 }
`;

export function validateOnModel(...args) {
  const { status, stdout, stderr } = pmon(["validate", "--backend", "model", "--json", ...args]);
  if (stdout === "") throw new Error(`pmon validate gave exit code ${status}: ${stderr}`);
  return { status, ...JSON.parse(stdout) };
}
