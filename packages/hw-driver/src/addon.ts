import { createRequire } from "node:module";
import { type EventConfig, HostError, errorMessage } from "@pmon-bench/pmon-core";

export interface OpenRequest extends EventConfig {
  type: number;
  pid: number;
  cpu: number;
  groupFd: number;
  disabled: boolean;
  readsGroup: boolean;
  /** Counts the programs that this thread starts, from their exec on. */
  followsChildren: boolean;
  excludeUser: boolean;
  excludeKernel: boolean;
}

interface Addon {
  /** Calls perf_event_open, and returns a descriptor or a negative errno. */
  open(request: OpenRequest): number;
  enable(fd: number): number;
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
