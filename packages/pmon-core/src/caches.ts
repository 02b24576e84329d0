import { sumOf } from "./collections.js";
import type { Topology } from "./run-file/index.js";
import { MiB } from "./units.js";

export const LINE_BYTES = 64;
/** What one transfer on a memory channel carries. */
export const CHANNEL_BYTES = 8;

/** The total size of these CPUs' caches, as sysfs reports it. The levels are added, because an LLC may be non-inclusive. */
export function cacheBytes({ caches }: Topology, cpus: readonly number[]): number {
  const ids = new Set(cpus);
  return sumOf(caches, (cache) => (cache.cpus.some((id) => ids.has(id)) ? cache.bytes : 0));
}

/** A guess at the caches of this many CPUs. Some virtual machines report no caches although they have them. */
export function unclaimedCacheBytes(cpuCount: number): number {
  return Math.max(64 * MiB, cpuCount * 4 * MiB);
}

/** What these CPUs' caches may hold: their reported size, or a guess if none is reported. */
export function assumedCacheBytes(topology: Topology, cpus: readonly number[]): number {
  return cacheBytes(topology, cpus) || unclaimedCacheBytes(cpus.length);
}

/** From this size on, a working set measures memory: STREAM's four times the caches. */
export function bytesBeyondCaches(topology: Topology, cpus: readonly number[]): number {
  return 4 * assumedCacheBytes(topology, cpus);
}
