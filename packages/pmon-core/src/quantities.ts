/**
 * The physical facts that join kernels to counters: a kernel says how much of each it should cause, and a metric says
 * which one it measures. The tolerance is the relative error that a correct metric may show.
 */
export const QUANTITIES = {
  // Prefetchers and page walks add a few percent of reads that no kernel asked for.
  "dram.read": { title: "DRAM reads", unit: "bytes", tolerance: 0.07 },
  "dram.write": { title: "DRAM writes", unit: "bytes", tolerance: 0.05 },
  "page.faults": { title: "Page faults", unit: "faults", tolerance: 0.01 },
} as const;

export type Quantity = keyof typeof QUANTITIES;

export const QUANTITY_NAMES = Object.keys(QUANTITIES) as Quantity[];
