import { type Cpu, type MemoryPlace, KiB, MiB } from "@pmon-bench/pmon-core";

/** The memory that one workload needs: a slice for each of its threads. */
export interface Demand {
  /** Each object stands for one thread, so copies of a CPU oversubscribe it. */
  cpus: readonly Cpu[];
  bytesPerThread: number;
  /** Where the memory must be. By default each thread uses its local NUMA node. */
  memory?: MemoryPlace | undefined;
  /** A workload that runs at the same time, whose slices come first. */
  beside?: Demand | undefined;
}

/** A NUMA node or the interleave of all, each with one buffer. Null stands for an unknown node. */
export type Place = MemoryPlace | null;

/** A multiple of every base page size. Threads may share a huge page, since a buffer is on one node throughout. */
const SLICE_ALIGNMENT = 64 * KiB;
/** A buffer is a multiple of the usual huge page, so that its end, or all of a small one, can have one too. */
export const BUFFER_ALIGNMENT = 2 * MiB;

export function placeOf({ memory }: Demand, { node }: Cpu): Place {
  return memory ?? node;
}

export function sliceBytes({ bytesPerThread }: Demand): number {
  return Math.ceil(bytesPerThread / SLICE_ALIGNMENT) * SLICE_ALIGNMENT;
}

/** The offset in each place's buffer at which a demand's slices end. `visit` gets the offset of each thread's slice. */
function layOut(demand: Demand | undefined, visit?: (offset: number) => void): Map<Place, number> {
  if (!demand) return new Map();
  const ends = layOut(demand.beside);
  for (const cpu of demand.cpus) {
    const place = placeOf(demand, cpu);
    const offset = ends.get(place) ?? 0;
    visit?.(offset);
    ends.set(place, offset + sliceBytes(demand));
  }
  return ends;
}

/** Where each thread's slice starts in its place's buffer. */
export function sliceOffsets(demand: Demand): number[] {
  const offsets: number[] = [];
  layOut(demand, (offset) => offsets.push(offset));
  return offsets;
}

/** The buffer that each place needs to serve these demands one after another. */
export function bytesByPlace(demands: readonly Demand[]): Map<Place, number> {
  const needs = new Map<Place, number>();
  for (const [place, end] of demands.flatMap((demand) => [...layOut(demand)]))
    needs.set(place, Math.max(needs.get(place) ?? 0, Math.ceil(end / BUFFER_ALIGNMENT) * BUFFER_ALIGNMENT));
  return needs;
}
