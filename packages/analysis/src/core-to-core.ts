import {
  CPU_RELATIONS,
  type CpuPair,
  type CpuRelation,
  type Topology,
  cacheDomains,
  nsPerLoad,
  relationOf,
} from "@pmon-bench/pmon-core";
import { type Spread, spreadOf } from "./spread.js";

/** The one-way latency between two CPUs, in nanoseconds. */
export function tripOf({ samples }: CpuPair): Spread {
  return spreadOf(samples.map(nsPerLoad));
}

/** The spread of the pairs' medians, nearest relation first. */
export function tripsByRelation(
  pairs: readonly CpuPair[],
  topology: Topology,
): { relation: CpuRelation; trip: Spread }[] {
  const domains = cacheDomains(topology);
  const cpus = new Map(topology.cpus.map((cpu) => [cpu.id, cpu]));
  const related = pairs.map((pair) => {
    const [a, b] = pair.cpus.map((id) => cpus.get(id));
    return { relation: a && b && relationOf(a, b, domains), ns: tripOf(pair).median };
  });
  return CPU_RELATIONS.flatMap((relation) => {
    const times = related.flatMap((pair) => (pair.relation === relation ? pair.ns : []));
    return times.length > 0 ? { relation, trip: spreadOf(times) } : [];
  });
}
