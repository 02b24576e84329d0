import type { BenchmarkTable, MemoryPlace } from "@pmon-bench/pmon-core";

export interface Figure {
  /** Figures of one tool are matched by this name. */
  name: string;
  /** One hardware fault would change all figures of a kind together. */
  kind: "one-thread bandwidth" | "many-thread bandwidth" | "remote bandwidth" | "latency" | "remote latency" | "DMA";
  unit: "GB/s" | "ns";
  value: number;
  samples: number[];
  /** The benchmark that an imported figure is from, and the order of its loads. */
  tool?: BenchmarkTable["tool"];
  access?: BenchmarkTable["access"];
  /** Figures of different tools are matched by this, where they have the same traffic and count it alike. */
  counterpart?: string | undefined;
}

export const COUNTERPARTS = {
  /** In program bytes. */
  kernel: (name: string, threads: number): string => `${name} on ${threads}`,
  /** Of all cores, in the bytes that the memory controllers move. */
  mix: (name: string): string => `mix ${name}`,
  nodeReads: (cpuNode: number, memory: MemoryPlace): string => `reads from ${cpuNode} to ${memory}`,
  nodeLatency: (cpuNode: number, memory: MemoryPlace): string => `latency from ${cpuNode} to ${memory}`,
  idleLatency: "idle latency",
};
