// The worker loads this module too. So that it starts quickly, this imports only types from pmon's packages.
import { createRequire } from "node:module";
import type { DmaPoint, Histogram } from "@pmon-bench/pmon-core";
import type { OperationName } from "./kernels.js";
import type { Pace } from "./stream/pace.js";

export type Isa = "avx512" | "avx2" | "avx" | "sse2" | "neon";
export type Prefetch = "none" | "l1" | "l2" | "page" | "near" | "nta" | "far";

export interface NativeSpan {
  startNs: bigint;
  endNs: bigint;
  work: number;
  /** The updated checksum of a streaming kernel. */
  checksum?: bigint;
  /** The duration of each batch of a pointer chase, or of each request of a DMA transfer. */
  histogram?: Histogram;
  /** The status of a DMA transfer: 0 or a negative errno. */
  errno?: number;
  /** Whether a DMA transfer's buffer was registered with io_uring. */
  registered?: boolean;
}

export interface Slice {
  region: number;
  offset: number;
  bytes: number;
}

export interface StreamState {
  region: number;
  /** The arrays' offsets in the region. */
  a: number;
  b: number;
  c: number;
  arrayBytes: number;
  /** The name of an entry in native/operations.h. */
  operation: OperationName;
  nonTemporal: boolean;
  isa: Isa;
  streams: number;
  prefetch: Prefetch;
  /** Elements processed, and the sum of those loaded, since `a` was filled. */
  elements: number;
  checksum: bigint;
}

export interface Cycle {
  region: number;
  offset: number;
  lines: number;
  windowLines: number;
  laps: number;
  seed: number;
}

export interface Rally {
  region: number;
  offset: number;
  lines: number;
  spacingBytes: number;
  firstMessage: bigint;
  serves: boolean;
}

export interface Transfer {
  region: number;
  offset: number;
  engine: DmaPoint["engine"];
  fd: number;
  toHost: boolean;
  blockBytes: number;
  queueDepth: number;
  fileBlocks: number;
  shuffled: boolean;
  position: number;
  durationNs: number;
  mostBlocks: number;
  mayRegister: boolean;
}

/** The jobs that a team's threads run. native/jobs.cc implements them. */
export interface WorkerCalls {
  touch(request: Slice): NativeSpan;
  fill(request: { region: number; offset: number; arrayBytes: number; which: number }): undefined;
  /** Writes a slice's lines back and drops them from every cache. */
  flush(request: Slice): undefined;
  /** Ends after `durationNs`, or after `mostBytes` of each array unless that is 0. */
  stream(request: StreamState & Pace & { durationNs: number; mostBytes: number }): NativeSpan;
  checkStream(request: StreamState): boolean;
  link(request: Cycle): undefined;
  /** With `toOwn`, each load is an atomic addition of 0, and so a read for ownership (RFO). */
  walk(
    request: Cycle & { position: number; durationNs: number; chains: number; batchLoads: number; toOwn: boolean },
  ): NativeSpan;
  pingpong(request: Rally & { durationNs: number }): NativeSpan;
  scramble(request: Slice): undefined;
  transfer(request: Transfer): NativeSpan;
}

export interface Assignment {
  /** An index into the team's threads, in the order in which they were added. */
  thread: number;
  call: keyof WorkerCalls;
  request: unknown;
}

export interface ThreadReport {
  result: unknown;
  /** The CPU that the thread was on when its job began, and when it ended. */
  firstCpu: number;
  lastCpu: number;
  failure?: string;
}

/** Pinned native threads. native/team.h describes the methods. */
export interface NativeTeam {
  add(request: { cpu: number }): number;
  threadId(request: { thread: number }): number;
  assign(request: { jobs: readonly Assignment[]; gate: Int32Array }): undefined;
  reaches(request: { phase: "ready" | "ended"; withinNs: number }): boolean;
  collect(): ThreadReport[];
  close(): undefined;
}

interface Addon {
  Team: new () => NativeTeam;
  pageBytes: number;
  hasMemoryPolicy: boolean;
  instructionSets(): Isa[];
  map(request: { bytes: number; alignment: number; hugePages: boolean }): number;
  unmap(request: { region: number }): undefined;
  bind(request: { region: number; nodes: readonly number[] }): number;
  locate(request: { region: number; offsets: readonly number[] }): Int32Array | null;
  probeEngine(request: { engine: DmaPoint["engine"] }): number;
  discard(request: { region: number }): number;
  address(request: { region: number }): bigint;
  readLinks(request: Cycle): Uint32Array;
}

let loaded: Addon | undefined;

export function addon(): Addon {
  return (loaded ??= createRequire(import.meta.url)("#workloads-addon") as Addon);
}
