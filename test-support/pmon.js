import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { vi } from "vitest";
import { PROJECT } from "./files.js";

export const PMON = join(PROJECT, "node_modules", ".bin", "pmon");

/** Runs the real program. For what needs no process of its own, `pmonInProcess` is much quicker. */
export function pmon(args, options = {}) {
  return spawnSync(PMON, args, { encoding: "utf8", maxBuffer: 1 << 26, ...options });
}

/** Runs a command that must succeed, and returns its JSON. */
export function pmonJson(command, ...args) {
  const { status, stdout, stderr } = pmon([command, "--json", ...args]);
  if (status !== 0) throw new Error(`pmon ${command} gave exit code ${status}: ${stderr}`);
  return JSON.parse(stdout);
}

/** Runs a command in this process, and gives the same fields as `pmon`. Calls must not overlap. */
export async function pmonInProcess(args, { cwd = process.cwd() } = {}) {
  const { main } = await import("../packages/cli/dist/main.js");
  const output = { stdout: "", stderr: "" };
  const spies = Object.keys(output).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => ((output[name] += text), true)),
  );
  const [earlierFolder, earlierArguments] = [process.cwd(), process.argv];
  process.chdir(cwd);
  process.argv = [process.execPath, PMON, ...args];
  try {
    const status = await main(args);
    return { status, ...output };
  } finally {
    process.argv = earlierArguments;
    process.chdir(earlierFolder);
    for (const spy of spies) spy.mockRestore();
  }
}

/** The exit code and stderr of a command that runs in this process, beside the fields of its JSON. */
export async function jsonInProcess([command, ...args], options) {
  const { status, stdout, stderr } = await pmonInProcess([command, "--json", ...args], options);
  return { status, stderr, ...(stdout && JSON.parse(stdout)) };
}

let checks;

export function hostCan(check) {
  checks ??= pmonJson("doctor").checks;
  return checks.find(({ name }) => name === check).available;
}

/** Whether a folder lies on a drive that can do direct I/O. */
export async function hasDrive(path) {
  const { stderr } = await pmonInProcess([
    "bench",
    "dma-to-host",
    "--path",
    path,
    "--size",
    "1MiB",
    "--seconds",
    "0.01",
  ]);
  return !/lives in memory|no direct I\/O|ignores O_DIRECT|may not use/.test(stderr);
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
