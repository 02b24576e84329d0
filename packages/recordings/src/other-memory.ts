// The kinds of memory that are not DRAM, and how their counters are recognised.
import { LINE_BYTES } from "@pmon-bench/pmon-core";
import type { Reading } from "./format.js";

export interface OtherMemory {
  name: string;
  /** Matches the name of an event or of its box. */
  mark: RegExp;
  bytesEach: number;
}

const MEMORIES: readonly OtherMemory[] = [
  // A CAS command to the HBM of a Xeon Max moves half a line.
  { name: "high-bandwidth memory (HBM)", mark: /hbm/i, bytesEach: LINE_BYTES / 2 },
  { name: "high-bandwidth memory (MCDRAM)", mark: /mcdram|\bunc_e_|(\b|_)edc_/i, bytesEach: LINE_BYTES },
  { name: "persistent memory (PMM)", mark: /pmm/i, bytesEach: LINE_BYTES },
  { name: "CXL memory", mark: /cxl/i, bytesEach: LINE_BYTES },
];

export function otherMemoryOf({ event, box }: Pick<Reading, "event" | "box">): OtherMemory | undefined {
  return MEMORIES.find(({ mark }) => mark.test(event) || mark.test(box ?? ""));
}
