import { type Cpu, type MemoryPlace, MiB, groupBy, sumOf } from "@pmon-bench/pmon-core";

/** The memory that one workload needs: a slice for each of its threads. */
export interface Demand {
  cpus: readonly Cpu[];
  bytesPerThread: number;
  /** Where the memory must be. By default each thread uses its local NUMA node. */
  memory?: MemoryPlace | undefined;
  /** A workload that runs at the same time, whose slices come first. */
  beside?: Demand | undefined;
}

/** A NUMA node or the interleave of all, each with one buffer. Null stands for an unknown node. */
export type Place = MemoryPlace | null;

/**
 * A multiple of every base page size. Threads may share a larger huge page, since a buffer is on one node throughout: a
 * huge page of 512 MiB for each of a hundred threads would take more memory than the measurement needs.
 */
export const SLICE_ALIGNMENT = 2 * MiB;

export function placeOf({ memory }: Demand, { node }: Cpu): Place {
  return memory ?? node;
}

export function sliceBytes({ bytesPerThread }: Demand): number {
  return Math.ceil(bytesPerThread / SLICE_ALIGNMENT) * SLICE_ALIGNMENT;
}

/** The offset in a place's buffer at which the slices of a demand's first `threads` threads end. */
export function reachOf(demand: Demand | undefined, place: Place, threads = Infinity): number {
  if (!demand) return 0;
  const bytes = sumOf(demand.cpus.slice(0, threads), (cpu) =>
    placeOf(demand, cpu) === place ? sliceBytes(demand) : 0,
  );
  return reachOf(demand.beside, place) + bytes;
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
