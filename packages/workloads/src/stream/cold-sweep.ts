// Samples whose traffic is exact, whatever the caches' replacement policy.
//
// The arrays are flushed, and from then on each line is touched at most once, so each is read from memory exactly once.
// An uncounted lead-in first fills the caches with the kernel's mix of clean and dirty lines. The caches then hold
// about as many dirty lines at a sample's end as at its start, so as many lines are written back as are stored to.
import {
  type Cpu,
  MiB,
  type ThreadSpan,
  type Topology,
  type Traffic,
  type TrafficRules,
  assumedCacheBytes,
  sumOf,
} from "@pmon-bench/pmon-core";
import type { Workbench } from "../workbench.js";
import { type Observer, takeTurns } from "../workers/pool.js";
import { GRANULE_BYTES, type StreamLayout } from "./layout.js";
import type { StreamWorkload } from "./stream-workload.js";

/** The lead-in moves this multiple of the caches' capacity. */
const TURNOVERS = 2;
/** The lead-in is at least this share of the working set, to allow for caches that sysfs does not report. */
const LEAST_LEAD_IN = 1 / 4;
/** The lead-in must leave this share of the working set for the samples. */
const LEAST_ROOM = 1 / 3;
/** A sample of at most this share of the lead-in may follow the previous one without a new flush. */
const SMALL_SAMPLE = 1 / 3;
const TIMES_CACHES = 6;
const LEAST_SET_BYTES = 384 * MiB;
/** Samples end by their work, so this is never reached. */
const NO_TIME_LIMIT = 86_400;

/** The cache capacity if every thread had as much cache as the thread that has most. */
function heldBytes(topology: Topology, cpus: readonly Cpu[]): number {
  const ids = new Set(cpus.map(({ id }) => id));
  const shares = new Map<number, number>();
  for (const cache of topology.caches) {
    const sharers = cache.cpus.filter((id) => ids.has(id));
    for (const id of sharers) shares.set(id, (shares.get(id) ?? 0) + cache.bytes / sharers.length);
  }
  return Math.max(0, ...shares.values()) * ids.size || assumedCacheBytes(topology, [...ids]);
}

/** The working set that leaves room for large samples. */
export function coldSweepBytes(topology: Topology, cpus: readonly Cpu[]): number {
  return Math.max(LEAST_SET_BYTES, TIMES_CACHES * heldBytes(topology, cpus));
}

/** How each array of each thread is divided between the lead-in and the samples. */
export interface SweepPlan {
  leadInBytes: number;
  roomBytes: number;
}

const inGranules = (bytes: number): number => Math.max(1, Math.round(bytes / GRANULE_BYTES)) * GRANULE_BYTES;

/** Returns undefined if the working set is too small relative to the caches. */
export function planColdSweep(
  { cpus, sizeBytes, arrayBytes }: StreamLayout,
  topology: Topology,
): SweepPlan | undefined {
  const share = Math.max(LEAST_LEAD_IN, (TURNOVERS * heldBytes(topology, cpus)) / sizeBytes);
  if (1 - share < LEAST_ROOM) return undefined;
  const leadInBytes = inGranules(share * arrayBytes);
  return { leadInBytes, roomBytes: arrayBytes - leadInBytes };
}

/** Runs a streaming kernel over lines that no cache holds. */
export class ColdSweep {
  /** The bytes of each array that have not been touched since the last flush. */
  #leftBytes = 0;

  constructor(
    private readonly bench: Workbench,
    private readonly workload: StreamWorkload,
    private readonly layout: StreamLayout,
    private readonly plan: SweepPlan,
  ) {}

  /** Program bytes of all threads, per byte of one thread's array. */
  get #workPerByte(): number {
    const { kernel, cpus } = this.layout;
    return (kernel.loads + kernel.stores) * cpus.length;
  }

  async #advance(seconds: number, mostBytes: number, observer?: Observer): Promise<ThreadSpan[]> {
    const [threads] = await takeTurns(this.bench.pool, [this.workload.turn(seconds, null, mostBytes)], observer);
    const { loads, stores } = this.layout.kernel;
    this.#leftBytes -= Math.max(...threads.map(({ work }) => work)) / (loads + stores);
    return threads;
  }

  /**
   * Whatever ran since the last sample has evicted dirty lines uncounted. So every sample gets a new flush and lead-in,
   * unless it is so small that the lead-ins would take nearly all the time.
   */
  async #makeRoom(bytes: number): Promise<void> {
    if (bytes <= Math.min(this.#leftBytes, this.plan.leadInBytes * SMALL_SAMPLE)) return;
    const { bench, layout } = this;
    await bench.flush(layout);
    this.#leftBytes = layout.arrayBytes;
    await this.#advance(NO_TIME_LIMIT, this.plan.leadInBytes);
  }

  /** The program bytes of the largest sample that can be exact. */
  get mostWork(): number {
    return this.plan.roomBytes * this.#workPerByte;
  }

  /** The program bytes that the kernel moves in this time, up to `mostWork`. */
  async workIn(seconds: number): Promise<number> {
    await this.#makeRoom(this.plan.roomBytes);
    return sumOf(await this.#advance(seconds, this.plan.roomBytes), ({ work }) => work);
  }

  /** Moves about this many program bytes, and at most `mostWork`. */
  async run(
    work: number,
    rules: TrafficRules,
    observer?: Observer,
  ): Promise<{ threads: ThreadSpan[]; expected: Traffic }> {
    const bytes = Math.min(this.plan.roomBytes, inGranules(work / this.#workPerByte));
    await this.#makeRoom(bytes);
    const threads = await this.#advance(NO_TIME_LIMIT, bytes, observer);
    return { threads, expected: this.workload.expected(threads, rules, true) };
  }
}
