import { createRequire } from "node:module";
import { type EventConfig, HostError, type TextPiece, errorMessage } from "@pmon-bench/pmon-core";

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

interface SamplerRequest {
  periodNs: number;
  /** A reading is these descriptors' 64-bit words, one after another. */
  reads: { fd: number; words: number }[];
  /** While this many samples wait, the thread takes no more. */
  capacity: number;
  /** Is called when samples wait. */
  wake: () => void;
  output?: {
    fd: number;
    pieces: readonly TextPiece[];
    /** Where in a reading each counter's words are. */
    counters: { count: number; enabled: number; running: number }[];
    /** How many written samples are gathered before `wake`. With 0, only the latest is kept, and wakes nothing. */
    batch: number;
  };
}

export interface RawSample {
  seconds: number;
  words: BigUint64Array;
  /** How many descriptors were read in full. The thread ends at the first that is not. */
  wholeReads: number;
  unwritten: Buffer | null;
}

export interface NativeSampler {
  /** Takes the first reading, and starts the thread. If there is no thread to be had, it returns a negative errno. */
  start(): RawSample | number;
  /** Empties the queue. If that held a sample that is not fully written, the thread takes no more until `resume`. */
  take(): RawSample[];
  resume(mayWrite: boolean): void;
  /** Returns once the thread has ended. */
  stop(): void;
}

interface Addon {
  Sampler: new (request: SamplerRequest) => NativeSampler;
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
