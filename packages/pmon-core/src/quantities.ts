/**
 * The physical facts that join kernels to counters: a kernel says how much of each it should cause, and a metric says
 * which one it measures. The tolerance is the relative error that a correct metric may show, and for a fraction the
 * absolute one.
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
  "local.read": { title: "Reads from a socket's own memory", unit: "bytes", tolerance: 0.02 },
  "local.write": { title: "Writes to a socket's own memory", unit: "bytes", tolerance: 0.02 },
  "remote.write": { title: "Writes to another socket", unit: "bytes", tolerance: 0.02 },
  "llc.writeback": { title: "Write-backs from the LLC", unit: "bytes", tolerance: 0.02 },
  "link.coherent": { title: "Coherent data (DRS) between sockets", unit: "bytes", tolerance: 0.02 },
  "link.read": { title: "Read responses between sockets", unit: "bytes", tolerance: 0.02 },
  "link.write": { title: "Written data between sockets", unit: "bytes", tolerance: 0.02 },
  "dram.readShare": { title: "Share of reads in DRAM requests", unit: "fraction", tolerance: 0.02 },
  "dram.writeShare": { title: "Share of writes in DRAM requests", unit: "fraction", tolerance: 0.02 },
  "miss.localShare": { title: "Local share of LLC misses", unit: "fraction", tolerance: 0.02 },
  "miss.remoteShare": { title: "Remote share of LLC misses", unit: "fraction", tolerance: 0.02 },
  "llc.missRatio": { title: "LLC miss ratio of data reads", unit: "fraction", tolerance: 0.02 },
  "llc.rfoMissRatio": { title: "LLC miss ratio of reads for ownership (RFO)", unit: "fraction", tolerance: 0.02 },
  "miss.inFlight": { title: "LLC misses of data reads in flight", unit: "misses", tolerance: 0.03 },
  // For a formula whose value no kernel sets. It is tested by its relations, and the tolerance is a share of their scale.
  none: { title: "No known value", unit: "", tolerance: 0.02 },
} as const;

export type Quantity = keyof typeof QUANTITIES;

/** The quantities that kernels cause. */
export const QUANTITY_NAMES = (Object.keys(QUANTITIES) as Quantity[]).filter((name): boolean => name !== "none");

/** What every server is asked for: its bandwidths, its latency and its page faults. */
export const BASIC_QUANTITIES: readonly Quantity[] = [
  "dram.read",
  "dram.write",
  "dram.total",
  "remote.read",
  "link.data",
  "dma.toHost",
  "dma.fromHost",
  "miss.latency",
  "page.faults",
];

/** The shares that follow from two totals, as part / (part + rest). */
export const SHARES_OF_TOTALS: Partial<Record<Quantity, readonly [part: Quantity, rest: Quantity]>> = {
  "dram.readShare": ["dram.read", "dram.write"],
  "dram.writeShare": ["dram.write", "dram.read"],
  "miss.localShare": ["local.read", "remote.read"],
  "miss.remoteShare": ["remote.read", "local.read"],
};

/** Whether the quantity grows with a kernel's work, unlike a latency or a share. */
export function isTotal(quantity: Quantity): boolean {
  return ["bytes", "faults"].includes(QUANTITIES[quantity].unit);
}

/** Whether a kernel holds the quantity at a known value, however long it runs. */
export function isLevel(quantity: Quantity): boolean {
  return ["fraction", "misses"].includes(QUANTITIES[quantity].unit);
}

/** The name, in run files, of the misses that a prefetcher may add to a chase's own. */
export const PREFETCH_TERM = "adjacent-line prefetch";

/** The name, in run files, of a level's value beside requests that its formula should leave out. */
export const CONTROL_TERM = "beside other requests";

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
