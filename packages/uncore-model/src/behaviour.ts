/** Ways in which the modelled processor can be made to differ from an E5-2680. Each share lies between 0 and 1. */
export interface Behaviour {
  /** The share of full-line stores that skip the write-allocate read (write-allocate evasion). */
  evadedAllocates: number;
  /** The share of remote reads that write their line back to DRAM to update its directory bits. */
  directoryWrites: number;
  /** The share of the cores' LLC misses that also prefetch a line that is never used. */
  uselessPrefetches: number;
  /** With DDIO, a device's writes are allocated in the LLC. Without it they go to DRAM. */
  ddio: boolean;
  /** A thrash-resistant LLC evicts most new lines first, and so keeps a part of any set that is swept repeatedly. */
  replacement: "lru" | "thrash-resistant";
}

export const E5_2680: Behaviour = {
  evadedAllocates: 0,
  directoryWrites: 0,
  uselessPrefetches: 0,
  ddio: true,
  replacement: "lru",
};
