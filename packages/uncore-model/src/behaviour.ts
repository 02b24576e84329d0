/** Ways in which the modelled processor can be made to differ from an E5-2680. Each share lies between 0 and 1. */
export interface Behaviour {
  /** Of the stores that replace a whole line: those that skip the write-allocate read. */
  evadedAllocates: number;
  /** Of the reads from another socket: those that rewrite their line to update its directory bits. */
  directoryWrites: number;
  /** Of the cores' misses: those that also fetch a line that nobody uses. */
  uselessPrefetches: number;
  /** Whether a device's writes go into the LLC, and not to DRAM. */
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
