import { createRequire } from "node:module";
import { HostError, errorMessage } from "@pmon-bench/pmon-core";
import type { PerfSyscalls } from "./perf/syscalls.js";

interface Addon extends Pick<PerfSyscalls, "open" | "enable"> {
  /** Returns 0 or a negative errno. The lock ends with the descriptor, however the process ends. */
  tryLock(fd: number): number;
  /** The first of a file's extents within a range, or null if its file system has no map of them. */
  extents(fd: number, start: number, bytes: number): { offset: number; length: number; flags: number }[] | null;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  try {
    return (loaded ??= createRequire(import.meta.url)("#hw-driver-addon") as Addon);
  } catch (error) {
    throw new HostError(
      `Cannot load the counter addon: ${errorMessage(error).split("\n")[0] ?? ""}. Run \`npm rebuild pmon-bench\`, or in a checkout \`npm run build\`.`,
    );
  }
}
