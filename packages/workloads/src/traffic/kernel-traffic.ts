// What each kind of kernel should move.
import {
  LINE_BYTES,
  type Pages,
  type ThreadSpan,
  type Traffic,
  assumedCacheBytes,
  elementAt,
} from "@pmon-bench/pmon-core";
import type { ChaseLayout } from "../chase/chase-workload.js";
import type { DmaKernel } from "../kernels.js";
import type { Demand } from "../memory/demand.js";
import type { StreamLayout } from "../stream/layout.js";
import {
  type Homes,
  Ledger,
  type Mover,
  type Server,
  type Term,
  addDram,
  addLinks,
  atMost,
  exactly,
  routesOf,
  threadTraffic,
} from "./routes.js";

/** Lines whose write-combining buffer closes early are merged in the controller, which reads them. */
const MOST_PARTIAL_LINES = 0.1;
/** A set this much smaller than the caches stays in them, but for a few lines that others push out. */
const SAFELY_CACHED = 8;
const MOST_EVICTED = 0.1;

/** Makes terms for data that the caches may hold back. */
function throughCaches({ cpus, bytesPerThread }: Demand, { topology }: Server): (term: string, bytes: number) => Term {
  const ids = cpus.map(({ id }) => id);
  const held = assumedCacheBytes(topology, ids) / (cpus.length * bytesPerThread);
  if (held >= SAFELY_CACHED) return (term, bytes) => atMost(`${term} that others evict`, MOST_EVICTED * bytes);
  return (term, bytes) => ({ ...exactly(term, bytes), low: bytes * Math.max(0, 1 - held) });
}

function moversOf({ cpus }: Demand, homes: readonly Homes[], threads: readonly ThreadSpan[]): Mover[] {
  return threads.map(({ work }, index) => ({
    socket: elementAt(cpus, index).socket,
    homes: elementAt(homes, index),
    units: work,
  }));
}

/** `homes` and `threads` are in the order of the layout's CPUs. */
export function streamTraffic(
  layout: StreamLayout,
  homes: readonly Homes[],
  threads: readonly ThreadSpan[],
  server: Server,
): Traffic {
  const { arrays, loads, stores, nonTemporal } = layout.kernel;
  // Work is in program bytes, of which each array has an equal part.
  const [loaded, stored, unread] = [loads, stores, arrays - loads].map((count) => count / (loads + stores)) as [
    number,
    number,
    number,
  ];
  const cached = throughCaches(layout, server);
  const allocated = cached("write-allocate", unread);
  const { writeAllocate } = server.rules;
  if (writeAllocate !== "always") allocated.low = 0;
  if (writeAllocate === "seldom") allocated.nominal = 0;
  const movement = nonTemporal
    ? {
        reads: [cached("loads", loaded)],
        writes: [exactly("non-temporal stores", stored)],
        merges: [atMost("partly written lines", MOST_PARTIAL_LINES * stored)],
      }
    : { reads: [cached("loads", loaded), allocated], writes: [cached("stores", stored)] };
  return threadTraffic(movement, moversOf(layout, homes, threads), server);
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
    atMost("adjacent-line prefetch", server.rules.adjacentLine ? loads.high : 0),
    atMost("page walks", layout.mode === "random" ? (1 - (hugeShare ?? 0)) * loads.high : 0),
  ];
  return threadTraffic({ reads, writes: [] }, moversOf(layout, homes, [thread]), server);
}

/** `copies` is how many disks could each be sent a written block. */
export function dmaTraffic({ toHost }: DmaKernel, device: Mover, copies: number, { topology, rules }: Server): Traffic {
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
