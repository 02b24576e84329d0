/**
 * The physical facts that join kernels to counters: a kernel says how much of each it should cause, and a metric says
 * which one it measures. The tolerance is the relative error that a correct metric may show.
 */
export const QUANTITIES = {
  // Real processors agree with known traffic to half a percent.
  "dram.read": { title: "DRAM reads", unit: "bytes", tolerance: 0.02 },
  "dram.write": { title: "DRAM writes", unit: "bytes", tolerance: 0.02 },
  "dram.total": { title: "DRAM reads and writes", unit: "bytes", tolerance: 0.02 },
  "remote.read": { title: "Reads from another socket", unit: "bytes", tolerance: 0.02 },
  "link.data": { title: "Data between sockets", unit: "bytes", tolerance: 0.02 },
  // A drive also moves commands, page lists and completions.
  "dma.toHost": { title: "DMA into memory", unit: "bytes", tolerance: 0.05 },
  "dma.fromHost": { title: "DMA out of memory", unit: "bytes", tolerance: 0.05 },
  "miss.latency": { title: "Latency of cache misses", unit: "ns", tolerance: 0.05 },
  "page.faults": { title: "Page faults", unit: "faults", tolerance: 0.01 },
} as const;

export type Quantity = keyof typeof QUANTITIES;

export const QUANTITY_NAMES = Object.keys(QUANTITIES) as Quantity[];

/** Whether the quantity grows with a kernel's work, unlike a latency or a share. */
export function isTotal(quantity: Quantity): boolean {
  return ["bytes", "faults"].includes(QUANTITIES[quantity].unit);
}

/** The name, in run files, of the traffic that a user declares for their program. */
export const DECLARED_TERM = "declared";

/**
 * For declared traffic. A program's reads may include prefetches and page walks, and the
 * caches absorb an unknown part. Saved recordings are judged by these values, so they must stay.
 */
export function declaredTolerance(quantity: Quantity): number {
  if (quantity === "dram.read" || quantity === "dram.total") return 0.07;
  return quantity === "page.faults" ? QUANTITIES[quantity].tolerance : 0.05;
}

/** For what the operating system counts exactly. */
export const EXACT_TOLERANCE = 0.01;

/** Whose misses a latency covers: those to any memory, to the socket's own, or to another socket's. */
export const MISS_SCOPES = ["all", "local", "remote"] as const;

export type MissScope = (typeof MISS_SCOPES)[number];
