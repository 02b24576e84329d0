import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { HostError, elementAt, errorMessage, groupBy, spanNs } from "@pmon-bench/pmon-core";
import { Piscina } from "piscina";
import type { Assignment, NativeSpan, ThreadReport, WorkerCalls } from "../addon.js";
import { Gate } from "./gate.js";
import {
  type Job,
  LONGEST_QUIET_SECONDS,
  type Observer,
  type Pool,
  type Result,
  type TimedJob,
  WorkerCrash,
  toNs,
  toThreadSpans,
} from "./pool.js";
import { checkDescriptors, explainWorkerFailure, threadIdsOf } from "./start-failures.js";
import type { Sample, Started } from "./worker.js";

/** Limits the blocking wait, in case the worker dies. Only in an emulator does a brief sample take this long. */
const LONGEST_BLOCK_MS = 5000;

function isBrief({ request }: TimedJob): boolean {
  if ("mostBytes" in request && request.mostBytes > 0) return true;
  return !("durationNs" in request) || request.durationNs <= toNs(LONGEST_QUIET_SECONDS);
}

type AnyJob = Omit<Assignment, "thread"> & { cpu: number };

function resultOf({ result, firstCpu, lastCpu, failure }: ThreadReport, { cpu }: AnyJob, isTimed: boolean): unknown {
  if (failure !== undefined)
    throw new HostError(`The thread on CPU ${cpu} failed (${failure}). Look at the free memory and at \`ulimit -v\`.`);
  const stray = firstCpu === cpu ? lastCpu : firstCpu;
  if (!isTimed || stray === cpu) return result;
  throw new HostError(
    `The thread pinned to CPU ${cpu} ran on CPU ${stray}, so the result is invalid. Keep the cpuset unchanged during a run.`,
  );
}

/** One piscina worker, which owns a team of pinned native threads. A sample is one message to it and one back. */
export class PinnedPool implements Pool {
  readonly #piscina = new Piscina({
    // The worker loads the built file, even when a test runs this module from its source.
    filename: pathToFileURL(createRequire(import.meta.url).resolve("#worker")).href,
    minThreads: 1,
    maxThreads: 1,
    idleTimeout: Infinity,
    recordTiming: false,
    // By default it would reserve half a gigabyte of address space for code.
    resourceLimits: { codeRangeSizeMb: 16 },
  });
  readonly #worker = this.#piscina.threads[0];
  readonly #threadsOnCpu: Map<number, number[]>;
  readonly #gates = new Set<Gate>();
  #threadIds: readonly number[] = [];
  #closed: Promise<void> | undefined;

  private constructor(private readonly cpus: readonly number[]) {
    this.#threadsOnCpu = groupBy([...cpus.keys()], (thread) => elementAt(cpus, thread));
    // A worker that dies between tasks shows as a crash at the next one.
    this.#piscina.on("error", () => undefined);
  }

  /** A CPU that is listed several times gets that many threads. */
  static async start(cpus: readonly number[]): Promise<PinnedPool> {
    checkDescriptors();
    let pool: PinnedPool | undefined;
    try {
      pool = new PinnedPool(cpus);
      const started = (await pool.#piscina.run({ cpus }, { name: "start" })) as Started;
      pool.#threadIds = threadIdsOf(started, cpus);
      return pool;
    } catch (error) {
      await pool?.close();
      throw explainWorkerFailure(error);
    }
  }

  get threads(): { tid: number; cpu: number }[] {
    return this.#threadIds.map((tid, thread) => ({ tid, cpu: elementAt(this.cpus, thread) }));
  }

  /** A CPU's first job goes to its first thread, and so on. */
  #assign(jobs: readonly AnyJob[]): Assignment[] {
    const taken = new Map<number, number>();
    return jobs.map(({ cpu, call, request }) => {
      const rank = taken.get(cpu) ?? 0;
      taken.set(cpu, rank + 1);
      const thread = this.#threadsOnCpu.get(cpu)?.[rank];
      if (thread === undefined) throw new RangeError(`The pool has no free thread on CPU ${cpu}`);
      return { thread, call, request };
    });
  }

  #send(sample: Sample): Promise<ThreadReport[]> {
    return (this.#piscina.run(sample) as Promise<ThreadReport[]>).catch((error: unknown) => {
      // Piscina replaces a dead worker before it rejects that worker's task. A call that throws leaves it alive.
      if (this.#closed || this.#piscina.threads[0] === this.#worker) throw error;
      throw new WorkerCrash(
        `The worker has crashed (${errorMessage(error)}). Look at the free memory and at \`dmesg\`.`,
      );
    });
  }

  async #observe(gate: Gate, running: Promise<unknown>, observer: Observer, blocks: boolean): Promise<void> {
    try {
      await Promise.race([gate.reached("ready"), running]);
      if (gate.isDismissed) return;
      observer.before();
      gate.open();
      if (!(blocks && gate.blockUntilEnded(LONGEST_BLOCK_MS))) await Promise.race([gate.reached("ended"), running]);
      observer.after();
    } finally {
      gate.dismiss();
    }
  }

  async #sample(
    jobs: readonly AnyJob[],
    isTimed: boolean,
    observe?: (gate: Gate, running: Promise<unknown>) => Promise<void>,
  ): Promise<unknown[]> {
    const checkOpen = (): void => {
      if (this.#closed) throw new Error("The pool was closed before its jobs were done.");
    };
    checkOpen();
    const gate = new Gate();
    const running = this.#send({ jobs: this.#assign(jobs), gate: gate.cells, isObserved: observe !== undefined });
    this.#gates.add(gate);
    try {
      await observe?.(gate, running);
      const reports = await running;
      checkOpen();
      return reports.map((report, index) => resultOf(report, elementAt(jobs, index), isTimed));
    } finally {
      this.#gates.delete(gate);
    }
  }

  run<Call extends keyof WorkerCalls>(call: Call, jobs: readonly Job<Call>[]): Promise<Result<Call>[]> {
    const calls = jobs.map(({ cpu, request }) => ({ cpu, call, request }));
    return this.#sample(calls, false) as Promise<Result<Call>[]>;
  }

  async runTogether(jobs: readonly TimedJob[], observer?: Observer): Promise<NativeSpan[]> {
    const blocks = observer?.isQuiet === true && jobs.every(isBrief);
    const spans = (await this.#sample(
      jobs,
      true,
      observer && ((gate, running) => this.#observe(gate, running, observer, blocks)),
    )) as NativeSpan[];
    observer?.onSpan?.(spanNs(toThreadSpans(spans)) / 1e9);
    return spans;
  }

  close(): Promise<void> {
    for (const gate of this.#gates) gate.dismiss();
    return (this.#closed ??= this.#piscina.destroy());
  }
}
