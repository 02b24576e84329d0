/** How a platform's hardware adds to the traffic that a kernel asks for, or takes from it. */
export interface TrafficRules {
  /** Whether an ordinary store first reads its line. Some processors skip that when all of the line will be replaced. */
  writeAllocate: "always" | "sometimes" | "seldom";
  /** A miss may also fetch the other line of its 128-byte pair. */
  adjacentLine: boolean;
  /** A remote read may rewrite its line, whose ECC bits hold the directory state. */
  directoryWrites: boolean;
  /** With DDIO, devices read and write the LLC, so their traffic need not reach DRAM. */
  ddio: boolean;
}

/** Rules that allow every behaviour known of any server. */
export const WIDEST_RULES: TrafficRules = {
  writeAllocate: "sometimes",
  adjacentLine: true,
  directoryWrites: true,
  ddio: true,
};
