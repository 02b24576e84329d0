import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const PMON = fileURLToPath(new URL("../packages/cli/bin/pmon.js", import.meta.url));

export function output(program: string, args: readonly string[], variables: NodeJS.ProcessEnv = {}): string {
  return execFileSync(program, args, {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, ...variables },
  });
}

/** Runs the real command, as a user would. */
export function pmon(args: readonly string[]): string {
  return output(process.execPath, [PMON, ...args]);
}

export function pmonBench(
  kernel: string,
  options: Record<string, string | number>,
): { samples: number[]; variant?: string } {
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  return JSON.parse(pmon(["bench", kernel, ...flags, "--json"])) as { samples: number[] };
}
