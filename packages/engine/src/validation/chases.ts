// The sizes at which the probes' chases hit or miss each cache.
import { type Cpu, bytesBeyondCaches, cacheBytes, elementAt, formatSize } from "@pmon-bench/pmon-core";
import { type ChaseLayout, layOutChase } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { Skipped } from "../measuring/measurement.js";
import { chooseSize } from "../measuring/sizing.js";
import type { Timing } from "./settings.js";

/** The cores of one socket. The first runs the chase, on the NUMA node `memory` or else on its local node. */
export interface Chasing {
  cpus: Cpu[];
  memory?: number | undefined;
}

/**
 * Other programs' misses dilute a mean latency. Four loads in flight make their share a quarter of what it is beside one,
 * and are still few enough not to wait for each other.
 */
export const CHAINS = 4;
/** The part of a sample's time in which a small set comes back into the cache. */
export const REFILL_SHARE = 0.25;
/** A set that is to stay cached is this much smaller than the caches. */
const CACHED_SHARE = 1 / 16;
/** Where that would hardly exceed a large L2, as from Skylake on, it may take up to this share. */
const SNUG_SHARE = 1 / 9;

/** A chase that misses every cache. */
export function chaseOf({ cpus, memory }: Chasing, { size }: Timing, machine: Machine): ChaseLayout {
  const bytes = chooseSize(size, cpus.slice(0, 1), machine, { memory, workloads: 2 });
  const least = bytesBeyondCaches(machine.topology, [elementAt(cpus, 0).id]);
  if (bytes < least)
    throw new Skipped(`A chase of ${formatSize(bytes)} would not always miss. It takes ${formatSize(least)} or more.`);
  return layOutChase(elementAt(cpus, 0), bytes, "tlb-friendly", 1, { memory });
}

export const whereOf = ({ memory }: Chasing): string => (memory === undefined ? "local" : "remote");

/** The size of a set that misses a core's private caches and fits the LLC. Undefined if sysfs reports no such LLC. */
export function cachedBytes(cpu: Cpu, machine: Machine): number | undefined {
  const [caches, inner = Infinity] = [cacheBytes(machine.topology, [cpu.id]), innerCacheBytes(cpu, machine)];
  return [CACHED_SHARE * caches, Math.min(3 * inner, SNUG_SHARE * caches)].find((bytes) => bytes >= 2 * inner);
}

/** The size of the cache before the LLC. */
export function innerCacheBytes({ id }: Cpu, { topology }: Machine): number | undefined {
  return topology.caches.filter(({ cpus }) => cpus.includes(id)).at(-2)?.bytes;
}

/** A chase that misses a core's private caches and hits in the LLC. */
export function hitChaseOf(
  cpu: Cpu,
  machine: Machine,
  where: Pick<ChaseLayout, "memory" | "beside"> = {},
): ChaseLayout {
  const bytes = cachedBytes(cpu, machine);
  if (bytes === undefined)
    throw new Skipped(
      "It takes a working set that misses the L2 and fits the LLC, and sysfs reports no LLC that is large enough.",
    );
  return layOutChase(cpu, bytes, "tlb-friendly", 1, where);
}
