import type { EventFamily } from "../../uncore/definitions.js";
import { CYCLES, LINE, OCCUPANCY, numbered } from "./common.js";

const RANKS = numbered("RANK", "rank", 8);

function pendingQueue(
  queue: string,
  role: string,
  code: number,
  occupancyCode: number,
  entries: number,
): EventFamily[] {
  return [
    { name: `${queue}_INSERTS`, code, description: `Entries into the ${role} queue`, ...LINE },
    { name: `${queue}_CYCLES_NE`, code: code + 1, description: `Cycles with the ${role} queue in use`, ...CYCLES },
    { name: `${queue}_CYCLES_FULL`, code: code + 2, description: `Cycles with the ${role} queue full`, ...CYCLES },
    {
      name: `${queue}_OCCUPANCY`,
      code: occupancyCode,
      description: `Occupancy of the ${role} queue`,
      ...OCCUPANCY,
      maxIncrement: entries,
    },
  ];
}

export const IMC_EVENTS: EventFamily[] = [
  {
    name: "CLOCKTICKS",
    code: 0xff,
    description: "DRAM clock cycles, at half the transfer rate; they stop in package C3 and C6",
    ...CYCLES,
    counter: "fixed",
    otherName: "MC_Chy_PCI_PMON_CTR_FIXED",
  },
  { name: "ACT_COUNT", code: 0x01, description: "DRAM pages opened" },
  {
    name: "PRE_COUNT",
    code: 0x02,
    description: "DRAM pages closed",
    masks: { PAGE_MISS: [0x01, "to make way for another"], PAGE_CLOSE: [0x02, "after lying idle"] },
  },
  {
    name: "CAS_COUNT",
    code: 0x04,
    description: "Lines moved to or from DRAM",
    ...LINE,
    masks: {
      RD_REG: [0x01, "ordinary reads"],
      RD_UNDERFILL: [0x02, "reads that complete a partial write"],
      RD: [0x03, "all reads"],
      WR_WMM: [0x04, "writes while writes have priority"],
      WR_RMM: [0x08, "writes while reads have priority"],
      WR: [0x0c, "all writes"],
      ALL: [0x0f, "all reads and writes"],
    },
  },
  {
    name: "DRAM_REFRESH",
    code: 0x05,
    description: "Refreshes",
    masks: { PANIC: [0x02, "overdue"], HIGH: [0x04, "at high priority"] },
  },
  { name: "DRAM_PRE_ALL", code: 0x06, description: "Commands to close all pages" },
  {
    name: "MAJOR_MODES",
    code: 0x07,
    description: "Cycles in which the scheduler favours",
    ...CYCLES,
    masks: {
      READ: [0x01, "reads"],
      WRITE: [0x02, "writes"],
      PARTIAL: [0x04, "partial writes"],
      ISOCH: [0x08, "isochronous traffic"],
    },
  },
  {
    name: "PREEMPTION",
    code: 0x08,
    description: "Reads that overtook",
    masks: { RD_PREEMPT_RD: [0x01, "another read"], RD_PREEMPT_WR: [0x02, "a write"] },
  },
  { name: "ECC_CORRECTABLE_ERRORS", code: 0x09, description: "Memory errors corrected" },
  ...pendingQueue("RPQ", "read", 0x10, 0x80, 22),
  ...pendingQueue("WPQ", "write", 0x20, 0x81, 32),
  { name: "WPQ_READ_HIT", code: 0x23, description: "Reads served from the write queue" },
  { name: "WPQ_WRITE_HIT", code: 0x24, description: "Writes merged into a queued write" },
  {
    name: "POWER_THROTTLE_CYCLES",
    code: 0x41,
    description: "Cycles throttled for heat or power",
    ...CYCLES,
    masks: RANKS,
  },
  {
    name: "POWER_SELF_REFRESH",
    code: 0x43,
    description: "Cycles in self-refresh while the controller's clock runs",
    ...CYCLES,
  },
  {
    name: "POWER_CKE_CYCLES",
    code: 0x83,
    description: "Cycles with the clock enabled",
    ...CYCLES,
    maxIncrement: 16,
    masks: RANKS,
    refusesFallingEdges: true,
  },
  {
    name: "POWER_CHANNEL_DLLOFF",
    code: 0x84,
    description: "Cycles with every rank in slow-exit power-down",
    ...CYCLES,
  },
  {
    name: "POWER_CHANNEL_PPD",
    code: 0x85,
    description: "Cycles with every rank in precharge power-down",
    ...CYCLES,
    maxIncrement: 4,
  },
  {
    name: "POWER_CRITICAL_THROTTLE_CYCLES",
    code: 0x86,
    description: "Cycles with all traffic stopped for heat",
    ...CYCLES,
  },
];
