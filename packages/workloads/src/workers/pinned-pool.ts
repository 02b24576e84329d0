import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { getSystemErrorName } from "node:util";
import { HostError, elementAt, errorMessage } from "@pmon-bench/pmon-core";
import { Piscina, queueOptionsSymbol } from "piscina";
import type { NativeSpan, WorkerCalls } from "../addon.js";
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
} from "./pool.js";
import type { Task, Timed } from "./worker.js";

const DESCRIPTORS_PER_WORKER = 5;
const SPARE_DESCRIPTORS = 40;

/**
 * Limits the blocking wait, because a failed worker never finishes. Only in an emulator does a brief sample take this
 * long.
 */
const LONGEST_BLOCK_MS = 5000;

function isBrief({ request }: TimedJob): boolean {
  if ("mostBytes" in request && request.mostBytes > 0) return true;
  return !("durationNs" in request) || request.durationNs <= toNs(LONGEST_QUIET_SECONDS);
}

/** A worker that runs out of descriptors as it starts takes the whole process down. */
function checkDescriptors(workers: number): void {
  const limit = Number(/^Max open files\s+(\d+)/m.exec(readFileSync("/proc/self/limits", "utf8"))?.[1] ?? Infinity);
  const needed = workers * DESCRIPTORS_PER_WORKER + SPARE_DESCRIPTORS;
  if (needed > limit) {
    throw new HostError(
      `The workers need ${needed} file descriptors, and the limit is ${limit}. Raise it with \`ulimit -n\`, or use fewer threads.`,
    );
  }
}

/** A piscina pool with one worker for each CPU, pinned to it. */
export class PinnedPool implements Pool {
  readonly #piscina: Piscina;
  readonly #threadIds = new Map<number, number>();
  readonly #cpuOfWorker = new Map<number, number>();
  #isClosed = false;

  private constructor(cpuCount: number) {
    const size = Math.max(1, cpuCount);
    const cpuOfWorker = this.#cpuOfWorker;
    this.#piscina = new Piscina({
      // Workers load the built file, even when a test runs this module from its source.
      filename: pathToFileURL(createRequire(import.meta.url).resolve("#worker")).href,
      minThreads: size,
      maxThreads: size,
      idleTimeout: Infinity,
      recordTiming: false,
      // By default each worker would reserve half a gigabyte of address space for code.
      resourceLimits: { maxYoungGenerationSizeMb: 2, codeRangeSizeMb: 16 },
      // A CPU's first task claims a free worker, and all its later tasks go to the same one.
      loadBalancer: (task, workers) => {
        const { cpu } = task[queueOptionsSymbol] as { cpu: number };
        const worker =
          workers.find(({ id }) => cpuOfWorker.get(id) === cpu) ?? workers.find(({ id }) => !cpuOfWorker.has(id));
        if (worker) cpuOfWorker.set(worker.id, cpu);
        return worker ?? null;
      },
    });
  }

  static async start(cpus: readonly number[]): Promise<PinnedPool> {
    checkDescriptors(cpus.length);
    const pool = new PinnedPool(cpus.length);
    try {
      const results = await pool.run(
        "pin",
        cpus.map((cpu) => ({ cpu, request: { cpu } })),
      );
      results.forEach((result, index) => {
        const cpu = elementAt(cpus, index);
        if (result < 0) {
          throw new HostError(
            `Cannot pin a thread to CPU ${cpu} (${getSystemErrorName(result)}). Check that it is online and in this cpuset.`,
          );
        }
        pool.#threadIds.set(cpu, result);
      });
    } catch (error) {
      await pool.close();
      throw error;
    }
    return pool;
  }

  get threads(): { tid: number; cpu: number }[] {
    return [...this.#threadIds].map(([cpu, tid]) => ({ tid, cpu }));
  }

  #send(cpu: number, task: Task): Promise<unknown> {
    return this.#piscina.run({ ...task, [queueOptionsSymbol]: { cpu } }).catch((error: unknown) => {
      // Piscina removes a dead worker before it rejects that worker's tasks. A call that throws leaves its worker
      // alive.
      const isAlive = this.#piscina.threads.some(({ threadId }) => this.#cpuOfWorker.get(threadId) === cpu);
      throw !isAlive && !this.#isClosed
        ? new WorkerCrash(
            `The worker on CPU ${cpu} has crashed (${errorMessage(error)}). Look at the free memory and at \`dmesg\`.`,
          )
        : error;
    });
  }

  run<Call extends keyof WorkerCalls>(call: Call, jobs: readonly Job<Call>[]): Promise<Result<Call>[]> {
    return Promise.all(jobs.map(({ cpu, request }) => this.#send(cpu, { call, request }) as Promise<Result<Call>>));
  }

  async runTogether(jobs: readonly TimedJob[], observer?: Observer): Promise<NativeSpan[]> {
    const gate = Gate.for(jobs.length);
    const running = Promise.all(
      jobs.map(
        ({ cpu, call, request }) => this.#send(cpu, { call, request, gate: gate.memory }) as Promise<Timed<NativeSpan>>,
      ),
    );
    try {
      await Promise.race([gate.allArrived(), running]);
      observer?.before();
      gate.open();
      if (!(observer?.isQuiet && jobs.every(isBrief) && gate.blockUntilFinished(LONGEST_BLOCK_MS)))
        await Promise.race([gate.allFinished(), running]);
      observer?.after();
    } finally {
      gate.dismiss();
    }
    return (await running).map(({ result, cpus }, index) => {
      const { cpu } = elementAt(jobs, index);
      const stray = cpus.find((found) => found !== cpu);
      if (stray === undefined) return result;
      throw new HostError(
        `The thread pinned to CPU ${cpu} ran on CPU ${stray}, so the result is invalid. Keep the cpuset unchanged during a run.`,
      );
    });
  }

  close(): Promise<void> {
    this.#isClosed = true;
    return this.#piscina.destroy();
  }
}
