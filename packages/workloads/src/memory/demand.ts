import { type Cpu, MiB, groupBy } from "@pmon-bench/pmon-core";

/** The memory that one measurement needs: a slice for each of its threads. */
export interface Demand {
  cpus: readonly Cpu[];
  bytesPerThread: number;
}

/** No two threads share a huge page. */
export const SLICE_ALIGNMENT = 2 * MiB;

export function sliceBytes({ bytesPerThread }: Demand): number {
  return Math.ceil(bytesPerThread / SLICE_ALIGNMENT) * SLICE_ALIGNMENT;
}

/** The buffer that each node needs to serve these demands one after another. */
export function bytesByNode(demands: readonly Demand[]): Map<number | null, number> {
  const needs = new Map<number | null, number>();
  for (const demand of demands) {
    for (const [node, cpus] of groupBy(demand.cpus, (cpu) => cpu.node)) {
      needs.set(node, Math.max(needs.get(node) ?? 0, cpus.length * sliceBytes(demand)));
    }
  }
  return needs;
}
