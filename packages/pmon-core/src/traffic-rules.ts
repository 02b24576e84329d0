/** How a platform's hardware adds to the traffic that a kernel asks for, or takes from it. */
export interface TrafficRules {
  /** Whether an ordinary store first reads its line. Some processors skip that when all of the line will be replaced. */
  writeAllocate: "always" | "sometimes" | "seldom";
  /** A miss may also fetch the other line of its 128-byte pair. */
  adjacentLine: boolean;
  /** A remote read may rewrite its line, whose spare bits say who has a copy. */
  directoryWrites: boolean;
  /** Devices read and write the last-level cache, so their traffic need not reach DRAM. */
  ddio: boolean;
}

/** Whatever any server is known to do. */
export const WIDEST_RULES: TrafficRules = {
  writeAllocate: "sometimes",
  adjacentLine: true,
  directoryWrites: true,
  ddio: true,
};
