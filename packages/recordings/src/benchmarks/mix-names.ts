import type { Mix } from "@pmon-bench/pmon-core";

/** A ratio of reads to writes at the memory controller, under the name that pmon's own mixes have. */
export function mixOf(reads: number, writes: number, nonTemporal = false): Mix {
  const ratio = writes === 0 ? "reads" : reads === 0 ? "writes" : `${reads}:${writes}`;
  return { name: nonTemporal ? `${ratio}-nt` : ratio, readShare: reads / (reads + writes), nonTemporal };
}

export const READS = mixOf(1, 0);
