import {
  CPU_RELATIONS,
  type Cpu,
  type Topology,
  cacheDomains,
  compareKeys,
  groupBy,
  relationOf,
  unique,
} from "@pmon-bench/pmon-core";
import { cpuOrder } from "../placement.js";

/** Orders CPUs round-robin at every level of the topology, so that any prefix is spread as widely as possible. */
function spread(cpus: readonly Cpu[], [level, ...finer]: readonly ((cpu: Cpu) => unknown)[]): Cpu[] {
  if (!level) return [...cpus];
  const groups = [...groupBy(cpus, level).values()].map((group) => spread(group, finer));
  const ranked = groups.flatMap((group) => group.map((cpu, rank) => ({ cpu, rank })));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ cpu }) => cpu);
}

/**
 * The CPUs whose pairs are measured: all, or as many as `mostPairs` allows. A sample has a pair of every relation that
 * the host has, even beyond that limit, and otherwise covers the sockets, nodes and shared caches evenly.
 */
export function sampleCpus(topology: Topology, mostPairs: number): Cpu[] {
  const domains = cacheDomains(topology);
  const order = spread(cpuOrder(topology), [
    ({ socket }) => socket,
    ({ node }) => node,
    ({ id }) => domains.get(id),
    ({ core }) => core,
  ]);
  const [first, ...others] = order;
  if (!first) return [];
  const partners = CPU_RELATIONS.flatMap(
    (relation) => others.find((cpu) => relationOf(first, cpu, domains) === relation) ?? [],
  );
  const count = Math.max(1 + partners.length, Math.floor((1 + Math.sqrt(1 + 8 * mostPairs)) / 2));
  const key = (cpu: Cpu): number[] => [cpu.socket ?? 0, cpu.node ?? 0, domains.get(cpu.id) ?? 0, cpu.core, cpu.id];
  return unique([first, ...partners, ...others])
    .slice(0, count)
    .sort((a, b) => compareKeys(key(a), key(b)));
}
