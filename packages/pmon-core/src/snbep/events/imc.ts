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
    { name: `${queue}_INSERTS`, code, description: `Allocations in the ${role} pending queue (${queue})`, ...LINE },
    {
      name: `${queue}_CYCLES_NE`,
      code: code + 1,
      description: `Cycles with the ${role} pending queue (${queue}) not empty`,
      ...CYCLES,
    },
    {
      name: `${queue}_CYCLES_FULL`,
      code: code + 2,
      description: `Cycles with the ${role} pending queue (${queue}) full`,
      ...CYCLES,
    },
    {
      name: `${queue}_OCCUPANCY`,
      code: occupancyCode,
      description: `Occupancy of the ${role} pending queue (${queue})`,
      ...OCCUPANCY,
      maxIncrement: entries,
    },
  ];
}

export const IMC_EVENTS: EventFamily[] = [
  {
    name: "CLOCKTICKS",
    code: 0xff,
    description: "DRAM clock (DCLK) cycles, at half the transfer rate; they stop in package C3 and C6",
    ...CYCLES,
    counter: "fixed",
    otherName: "MC_Chy_PCI_PMON_CTR_FIXED",
  },
  { name: "ACT_COUNT", code: 0x01, description: "DRAM activate (ACT) commands, each of which opens a page (row)" },
  {
    name: "PRE_COUNT",
    code: 0x02,
    description: "DRAM precharge (PRE) commands, each of which closes a page (row)",
    masks: {
      PAGE_MISS: [0x01, "on a page miss (row buffer conflict)"],
      PAGE_CLOSE: [0x02, "when an idle page's close timer expires"],
    },
  },
  {
    name: "CAS_COUNT",
    code: 0x04,
    description: "DRAM CAS commands, each of which moves one cache line",
    ...LINE,
    masks: {
      RD_REG: [0x01, "regular reads, without underfills"],
      RD_UNDERFILL: [0x02, "underfill reads, which complete a partial write"],
      RD: [0x03, "all reads, underfills included"],
      WR_WMM: [0x04, "writes issued in write-major mode (WMM)"],
      WR_RMM: [0x08, "writes issued in read-major mode (RMM)"],
      WR: [0x0c, "all writes"],
      ALL: [0x0f, "all reads and writes"],
    },
  },
  {
    name: "DRAM_REFRESH",
    code: 0x05,
    description: "DRAM refresh commands",
    masks: { PANIC: [0x02, "at panic priority, because they are overdue"], HIGH: [0x04, "at high priority"] },
  },
  {
    name: "DRAM_PRE_ALL",
    code: 0x06,
    description: "DRAM precharge-all commands, which close every open page of a rank",
  },
  {
    name: "MAJOR_MODES",
    code: 0x07,
    description: "Cycles that the channel's scheduler spends in a major mode",
    ...CYCLES,
    masks: {
      READ: [0x01, "read-major mode (RMM)"],
      WRITE: [0x02, "write-major mode (WMM)"],
      PARTIAL: [0x04, "partial mode, which serves the underfill reads of partial writes"],
      ISOCH: [0x08, "isochronous mode"],
    },
  },
  {
    name: "PREEMPTION",
    code: 0x08,
    description: "Preemptions in the memory controller's scheduler",
    masks: { RD_PREEMPT_RD: [0x01, "a read preempts another read"], RD_PREEMPT_WR: [0x02, "a read preempts a write"] },
  },
  { name: "ECC_CORRECTABLE_ERRORS", code: 0x09, description: "Correctable ECC errors on this memory channel" },
  ...pendingQueue("RPQ", "read", 0x10, 0x80, 22),
  ...pendingQueue("WPQ", "write", 0x20, 0x81, 32),
  {
    name: "WPQ_READ_HIT",
    code: 0x23,
    description: "Reads that hit in the write pending queue (WPQ), and so need no DRAM access",
  },
  {
    name: "WPQ_WRITE_HIT",
    code: 0x24,
    description: "Writes that hit in the write pending queue (WPQ), and merge with the entry there",
  },
  {
    name: "POWER_THROTTLE_CYCLES",
    code: 0x41,
    description: "Cycles of DRAM thermal or power throttling",
    ...CYCLES,
    masks: RANKS,
  },
  {
    name: "POWER_SELF_REFRESH",
    code: 0x43,
    description: "Cycles with DRAM in self-refresh while the memory controller's clock runs",
    ...CYCLES,
  },
  {
    name: "POWER_CKE_CYCLES",
    code: 0x83,
    description: "Cycles with DRAM clock enable (CKE) asserted",
    ...CYCLES,
    maxIncrement: 16,
    masks: RANKS,
    refusesFallingEdges: true,
  },
  {
    name: "POWER_CHANNEL_DLLOFF",
    code: 0x84,
    description: "Cycles with every rank in slow-exit power-down (DLL off)",
    ...CYCLES,
  },
  {
    name: "POWER_CHANNEL_PPD",
    code: 0x85,
    description: "Cycles with every rank in precharge power-down (PPD)",
    ...CYCLES,
    maxIncrement: 4,
  },
  {
    name: "POWER_CRITICAL_THROTTLE_CYCLES",
    code: 0x86,
    description: "Cycles of critical thermal throttling, which stops all DRAM traffic",
    ...CYCLES,
  },
];
