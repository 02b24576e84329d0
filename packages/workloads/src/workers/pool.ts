import { HostError, type ThreadSpan } from "@pmon-bench/pmon-core";
import type { NativeSpan, WorkerCalls } from "../addon.js";

export type Request<Call extends keyof WorkerCalls> = Parameters<WorkerCalls[Call]>[0];
export type Result<Call extends keyof WorkerCalls> = ReturnType<WorkerCalls[Call]>;

export interface Job<Call extends keyof WorkerCalls> {
  cpu: number;
  request: Request<Call>;
}

type TimedCall = "stream" | "walk" | "touch" | "pingpong" | "transfer";
export type TimedJob = { [Call in TimedCall]: Job<Call> & { call: Call } }[TimedCall];

/** Called when every thread is waiting to start, and again when the last has finished. */
export interface Observer {
  before(): void;
  after(): void;
  /** Called later, with the time from the first thread's start to the last one's end. */
  onSpan?(seconds: number): void;
  /** Blocks the main thread between the two calls if the sample is brief, so that it adds nothing to the counts. */
  isQuiet?: boolean;
}

/** A blocked thread handles no signal, so a longer wait would keep Ctrl-C waiting. */
export const LONGEST_QUIET_SECONDS = 0.25;

/** The worker has died, so its pool is of no further use. */
export class WorkerCrash extends HostError {}

/** One pinned thread for each CPU in use. */
export interface Pool {
  /** The Linux thread id of each thread, for per-thread counters. */
  readonly threads: { tid: number; cpu: number }[];
  /** Runs each job on its CPU, untimed. */
  run<Call extends keyof WorkerCalls>(call: Call, jobs: readonly Job<Call>[]): Promise<Result<Call>[]>;
  /** Runs each job on its CPU, with a synchronized start. */
  runTogether(jobs: readonly TimedJob[], observer?: Observer): Promise<NativeSpan[]>;
  /** Jobs that are running give up, and their call fails. */
  close(): Promise<void>;
}

/** A workload's part in one sample. */
export interface Turn<Outcome> {
  jobs: TimedJob[];
  finish(spans: NativeSpan[]): Outcome;
}

/** Runs several workloads at once, on different CPUs. */
export async function takeTurns<Outcomes extends unknown[]>(
  pool: Pool,
  turns: { [Index in keyof Outcomes]: Turn<Outcomes[Index]> },
  observer?: Observer,
): Promise<Outcomes> {
  const spans = await pool.runTogether(
    turns.flatMap(({ jobs }) => jobs),
    observer,
  );
  return turns.map((turn) => turn.finish(spans.splice(0, turn.jobs.length))) as Outcomes;
}

/** Makes times relative to the earliest start, and converts work to the unit that the kernel reports. */
export function toThreadSpans(spans: readonly NativeSpan[], unitsPerWork = 1): ThreadSpan[] {
  const origin = spans.map(({ startNs }) => startNs).reduce((first, start) => (start < first ? start : first));
  return spans.map(({ startNs, endNs, work }) => ({
    startNs: Number(startNs - origin),
    endNs: Number(endNs - origin),
    work: work * unitsPerWork,
  }));
}

export function toNs(seconds: number): number {
  return Math.round(seconds * 1e9);
}
