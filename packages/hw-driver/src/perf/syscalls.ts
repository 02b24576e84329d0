import { closeSync, readSync } from "node:fs";
import { type OpenRequest, addon } from "../addon.js";

/** The kernel's side of perf_event. As in the kernel, a failure is a negative errno. */
export interface PerfSyscalls {
  /** Whether `open` gives descriptors of this process, which native code can read without `read`. */
  readonly hasRealDescriptors?: boolean;
  open(request: OpenRequest): number;
  enable(fd: number): number;
  /** Returns the bytes read. */
  read(fd: number, words: BigUint64Array): number;
  close(fd: number): void;
}

export const linuxSyscalls: PerfSyscalls = {
  hasRealDescriptors: true,
  open: (request) => addon().open(request),
  enable: (fd) => addon().enable(fd),
  read: (fd, words) => readSync(fd, words, 0, words.byteLength, null),
  close: closeSync,
};
