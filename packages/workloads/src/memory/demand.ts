import { type Cpu, type MemoryPlace, MiB, groupBy, sumOf } from "@pmon-bench/pmon-core";

/** The memory that one workload needs: a slice for each of its threads. */
export interface Demand {
  cpus: readonly Cpu[];
  bytesPerThread: number;
  /** Where the memory must be. Otherwise each thread uses its own node's. */
  memory?: MemoryPlace | undefined;
  /** A workload that runs at the same time, whose slices come first. */
  beside?: Demand | undefined;
}

/** Each place has one buffer. Null is for CPUs whose node is unknown. */
export type Place = MemoryPlace | null;

/** No two threads share a huge page. */
export const SLICE_ALIGNMENT = 2 * MiB;

export function placeOf({ memory }: Demand, { node }: Cpu): Place {
  return memory ?? node;
}

export function sliceBytes({ bytesPerThread }: Demand): number {
  return Math.ceil(bytesPerThread / SLICE_ALIGNMENT) * SLICE_ALIGNMENT;
}

/** How far into a place's buffer the slices of a demand's first `threads` reach. */
export function reachOf(demand: Demand | undefined, place: Place, threads = Infinity): number {
  if (!demand) return 0;
  const own = sumOf(demand.cpus.slice(0, threads), (cpu) => (placeOf(demand, cpu) === place ? sliceBytes(demand) : 0));
  return reachOf(demand.beside, place) + own;
}

/** The buffer that each place needs to serve these demands one after another. */
export function bytesByPlace(demands: readonly Demand[]): Map<Place, number> {
  const needs = new Map<Place, number>();
  for (const demand of demands) {
    for (const place of groupBy(demand.cpus, (cpu) => placeOf(demand, cpu)).keys()) {
      needs.set(place, Math.max(needs.get(place) ?? 0, reachOf(demand, place)));
    }
  }
  return needs;
}
