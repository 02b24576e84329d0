import type { Cpu, Topology } from "./run-file/index.js";

/** From the closest that two CPUs can be to the farthest. */
export const CPU_RELATIONS = ["same core", "shared cache", "same node", "same socket", "other socket"] as const;

export type CpuRelation = (typeof CPU_RELATIONS)[number];

/** For each CPU, the lowest CPU with which it shares its last-level cache. */
export function cacheDomains({ caches }: Topology): Map<number, number> {
  const byLevel = caches.toSorted((a, b) => a.level - b.level);
  return new Map(byLevel.flatMap(({ cpus }) => cpus.map((id): [number, number] => [id, Math.min(...cpus)])));
}

export function relationOf(a: Cpu, b: Cpu, domains: ReadonlyMap<number, number>): CpuRelation {
  if (a.core === b.core) return "same core";
  if (a.socket !== b.socket) return "other socket";
  if (a.node !== b.node) return "same socket";
  return domains.has(a.id) && domains.get(a.id) === domains.get(b.id) ? "shared cache" : "same node";
}
