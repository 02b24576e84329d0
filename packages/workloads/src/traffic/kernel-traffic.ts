// The traffic that each kind of kernel is expected to cause.
import {
  LINE_BYTES,
  PREFETCH_TERM,
  type Pages,
  type ThreadSpan,
  type Traffic,
  type TrafficRules,
  assumedCacheBytes,
  elementAt,
  sumOf,
} from "@pmon-bench/pmon-core";
import { type DmaKernel, OPERATIONS } from "../kernels.js";
import type { Demand } from "../memory/demand.js";
import type { StreamLayout } from "../stream/layout.js";
import {
  type Homes,
  Ledger,
  type Movement,
  type Requester,
  type Server,
  type Term,
  addDram,
  addLinks,
  atMost,
  exactly,
  routesOf,
  threadTraffic,
} from "./routes.js";
import type { ChaseLayout } from "../chase/layout.js";

/**
 * If a write-combining buffer is flushed before it is full, the memory controller makes an underfill read of the line.
 */
const MOST_PARTIAL_LINES = 0.1;
/** A working set this many times smaller than the caches stays in them, except for lines that other activity evicts. */
const SAFELY_CACHED = 8;
const MOST_EVICTED = 0.1;
/** Where clean and dirty lines mix, the dirty ones at a sample's two ends may differ by this share of the caches. */
const DIRTY_DRIFT = 0.005;

/** Makes a term for data that passes through the caches. */
export type ThroughCaches = (term: string, bytes: number) => Term;

/** For a working set that is swept repeatedly. `cachedShare` is the caches' capacity divided by the set's size. */
export function allowForCacheHits(cachedShare: number): ThroughCaches {
  if (cachedShare >= SAFELY_CACHED)
    return (term, bytes) => atMost(`${term}, where other activity evicts lines`, MOST_EVICTED * bytes);
  return (term, bytes) => ({ ...exactly(term, bytes), low: bytes * Math.max(0, 1 - cachedShare) });
}

function cacheBytesOf({ cpus }: Demand, { topology }: Server): number {
  return assumedCacheBytes(
    topology,
    cpus.map(({ id }) => id),
  );
}

function throughCaches(demand: Demand, server: Server): ThroughCaches {
  return allowForCacheHits(cacheBytesOf(demand, server) / (demand.cpus.length * demand.bytesPerThread));
}

function requestersOf({ cpus }: Demand, homes: readonly Homes[], threads: readonly ThreadSpan[]): Requester[] {
  return threads.map(({ work }, index) => ({
    socket: elementAt(cpus, index).socket,
    homes: elementAt(homes, index),
    units: work,
  }));
}

/** The parts of a streaming kernel's program bytes. */
export interface StreamShares {
  loaded: number;
  stored: number;
  /** The part that is stored to lines that were not loaded first, which causes write-allocate (RFO) reads. */
  unread: number;
  nonTemporal: boolean;
}

export function streamMovement(
  { loaded, stored, unread, nonTemporal }: StreamShares,
  cached: ThroughCaches,
  writeAllocate: TrafficRules["writeAllocate"],
): Movement {
  if (nonTemporal) {
    return {
      reads: [cached("loads", loaded)],
      writes: [exactly("non-temporal stores", stored)],
      underfills: [atMost("underfill reads of partially written lines", MOST_PARTIAL_LINES * stored)],
      nonTemporal,
    };
  }
  const allocated = cached("write-allocate", unread);
  if (writeAllocate !== "always") allocated.low = 0;
  if (writeAllocate === "seldom") allocated.nominal = 0;
  return { reads: [cached("loads", loaded), allocated], writes: [cached("stores", stored)] };
}

/** `homes` and `threads` are in the order of the layout's CPUs. A cold sweep has no cache hits. */
export function streamTraffic(
  layout: StreamLayout,
  homes: readonly Homes[],
  threads: readonly ThreadSpan[],
  server: Server,
  isCold = false,
): Traffic {
  const { arrays, loads, stores, nonTemporal, operation } = layout.kernel;
  // Work is in program bytes, of which each array has an equal part.
  const all = loads + stores;
  const movement = streamMovement(
    { loaded: loads / all, stored: stores / all, unread: (arrays - loads) / all, nonTemporal },
    isCold ? exactly : throughCaches(layout, server),
    OPERATIONS[operation].store === "partial store" ? "always" : server.rules.writeAllocate,
  );
  if (isCold && arrays > 1 && !nonTemporal) {
    const drift = (DIRTY_DRIFT * cacheBytesOf(layout, server)) / sumOf(threads, ({ work }) => work);
    movement.writes.push({ term: "change in the caches' dirty lines", low: -drift, nominal: 0, high: drift });
  }
  return threadTraffic(movement, requestersOf(layout, homes, threads), server);
}

export function chaseTraffic(
  layout: ChaseLayout,
  homes: readonly Homes[],
  thread: ThreadSpan,
  { hugeShare }: Pick<Pages, "hugeShare">,
  server: Server,
): Traffic {
  const loads = throughCaches(layout, server)("loads", LINE_BYTES);
  const reads = [
    loads,
    atMost(PREFETCH_TERM, server.rules.adjacentLine ? loads.high : 0),
    atMost("page walks", layout.mode === "random" ? (1 - (hugeShare ?? 0)) * loads.high : 0),
  ];
  return threadTraffic({ reads, writes: [] }, requestersOf(layout, homes, [thread]), server);
}

/** `copies` is the number of disks that may each receive a written block, as in RAID. */
export function dmaTraffic(
  { toHost }: DmaKernel,
  device: Requester,
  copies: number,
  { topology, rules }: Server,
): Traffic {
  const ledger = new Ledger();
  const payload = [exactly("blocks", 1), atMost("mirrors or parity", toHost ? 0 : copies - 1)];
  const inDram = rules.ddio
    ? payload.map((term) => ({ ...term, term: `${term.term}, unless DDIO keeps them cached`, low: 0 }))
    : payload;
  const movement = (terms: Term[]): { reads: Term[]; writes: Term[] } =>
    toHost ? { reads: [], writes: terms } : { reads: terms, writes: [] };
  for (const route of routesOf(device, topology)) {
    const { socket } = device;
    const { home, units } = route;
    ledger.add(toHost ? "dma.toHost" : "dma.fromHost", payload, units, socket, home ?? undefined);
    addDram(ledger, movement(inDram), route);
    addLinks(ledger, movement(payload), units, [socket, home], topology);
  }
  return ledger.traffic();
}
