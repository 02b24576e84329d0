import { getSystemErrorName } from "node:util";
import { type Count, HostError, type Template, elementAt, piecesOf } from "@pmon-bench/pmon-core";
import { type NativeSampler, type RawSample, addon } from "../addon.js";
import {
  type CounterGroup,
  ENABLED_WORD,
  RUNNING_WORD,
  countsOfGroup,
  firstValueWord,
  wordsOfGroup,
} from "../perf/group-reading.js";

interface Sample {
  /** On the monotonic clock, halfway through reading the counters. */
  seconds: number;
  counts: Count[];
  /** What is left to write of the text of the interval that this sample ends, or null if the thread made no text. */
  unwritten: Buffer | null;
}

/** Where and how the thread writes intervals. It leaves to `onSample` any that it cannot format, or cannot write at once. */
interface SamplerOutput {
  fd: number;
  template: Template;
  /** Is asked at the start and after `onSample`. It must be false while earlier text has yet to reach the descriptor. */
  mayWrite: () => boolean;
  /** Whether `onSample` gets every written sample, in batches. Otherwise it gets only the last of each series. */
  keepsWritten: boolean;
}

export interface SamplerOptions {
  intervalMs: number;
  output?: SamplerOutput | undefined;
  onSample: (sample: Sample) => void;
}

const MOST_WAITING = 1024;
const BATCH = 64;

/**
 * Reads perf descriptors on a native thread, at whole multiples of an interval from the first reading. A reading is left
 * out while the queue is full or `onSample` is behind. That makes one interval longer, and loses no count.
 */
export class Sampler {
  readonly first: Sample;
  /** Rejects if a read fails or `onSample` throws, and the thread has then ended. */
  readonly failed: Promise<never>;
  readonly #reads: { group: CounterGroup; fd: number; start: number; words: number }[];
  readonly #native: NativeSampler;
  #isStopped = false;

  /** The descriptors must stay open until `stop`. */
  constructor(
    groups: readonly CounterGroup[],
    private readonly options: SamplerOptions,
  ) {
    const { intervalMs, output } = options;
    let end = 0;
    this.#reads = groups.map((group) => {
      const [start, words] = [end, wordsOfGroup(group)];
      end += words;
      return { group, fd: elementAt(group.fds, 0), start, words };
    });
    const counters = this.#reads.flatMap(({ group, start }) =>
      group.members.map((_, index) => ({
        count: start + firstValueWord(group) + index,
        enabled: start + ENABLED_WORD,
        running: start + RUNNING_WORD,
      })),
    );
    let fail: (error: unknown) => void;
    this.failed = new Promise((_, reject) => (fail = reject));
    this.#native = new (addon().Sampler)({
      periodNs: intervalMs * 1e6,
      reads: this.#reads,
      capacity: MOST_WAITING,
      output: output && {
        fd: output.fd,
        pieces: piecesOf(output.template),
        counters,
        batch: output.keepsWritten ? BATCH : 0,
      },
      wake: () => {
        // A call may have been on its way when the thread ended.
        if (this.#isStopped) return;
        try {
          this.deliver();
          this.#native.resume(output?.mayWrite() ?? false);
        } catch (error) {
          this.stop();
          fail(error);
        }
      },
    });
    try {
      this.#native.resume(output?.mayWrite() ?? false);
      const first = this.#native.start();
      if (typeof first === "number")
        throw new HostError(
          `Cannot start a thread to sample the counters (${getSystemErrorName(first)}). Raise \`ulimit -u\` or the cgroup's pids.max.`,
        );
      this.first = this.#decode(first);
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  #decode({ seconds, words, wholeReads, unwritten }: RawSample): Sample {
    const counts = this.#reads.flatMap(({ group, start }, index) =>
      countsOfGroup(group, index < wholeReads ? words.subarray(start) : null),
    );
    return { seconds, counts, unwritten };
  }

  /** Gives `onSample` the samples that wait. After `stop`, only this call does. */
  deliver(): void {
    for (const sample of this.#native.take()) this.options.onSample(this.#decode(sample));
  }

  /** Returns once the thread has ended. */
  stop(): void {
    this.#isStopped = true;
    this.#native.stop();
  }
}
