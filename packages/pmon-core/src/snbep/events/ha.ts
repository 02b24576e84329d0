import type { EventFamily } from "../../uncore/definitions.js";
import {
  CLOCKWISE,
  CYCLES,
  INTEL_ONLY,
  LINE,
  MESSAGES,
  type Masks,
  OCCUPANCY,
  TOOLS_ONLY,
  numbered,
  ringsUsed,
} from "./common.js";

const BROKEN = { caveat: "pmu-tools marks this event as broken." };
const CHANNELS = numbered("CHN", "channel", 4);
const SCHEDULERS: Masks = { ...numbered("SCHED", "scheduler", 2), ALL: [0x03, "both schedulers"] };

function egress(ring: string, role: string, code: number): EventFamily[] {
  const queue = `the queue for the ${role} ring`;
  return [
    { name: `TxR_${ring}_INSERTS`, code, description: `Entries into ${queue}`, ...INTEL_ONLY },
    {
      name: `TxR_${ring}_OCCUPANCY`,
      code: code + 1,
      description: `Occupancy of ${queue}`,
      ...OCCUPANCY,
      ...INTEL_ONLY,
    },
    {
      name: `TxR_${ring}_CYCLES_NE`,
      code: code + 2,
      description: `Cycles with ${queue} in use`,
      ...CYCLES,
      ...INTEL_ONLY,
    },
    { name: `TxR_${ring}_CYCLES_FULL`, code: code + 3, description: `Cycles with ${queue} full`, ...CYCLES },
  ].map((family) => ({ ...family, masks: SCHEDULERS }));
}

export const HA_EVENTS: EventFamily[] = [
  { name: "CLOCKTICKS", code: 0x00, description: "Uncore clock cycles", ...CYCLES },
  {
    name: "REQUESTS",
    code: 0x01,
    description: "Requests for this socket's memory",
    ...LINE,
    masks: { READS: [0x03, "reads, also those for ownership"], WRITES: [0x0c, "writes"] },
  },
  {
    name: "TRACKER_INSERTS",
    code: 0x06,
    description: "Entries into the request tracker",
    masks: { ALL: [0x03, "all"] },
  },
  {
    name: "CONFLICT_CYCLES",
    code: 0x0b,
    description: "Cycles",
    ...CYCLES,
    ...BROKEN,
    masks: { NO_CONFLICT: [0x01, "with no conflict to resolve"], CONFLICT: [0x02, "spent resolving a conflict"] },
  },
  {
    name: "DIRECTORY_LOOKUP",
    code: 0x0c,
    description: "Look-ups in the memory directory",
    ...BROKEN,
    masks: { SNP: [0x01, "that led to a snoop"], NO_SNP: [0x02, "that saved a snoop"] },
  },
  {
    name: "DIRECTORY_UPDATE",
    code: 0x0d,
    description: "Writes to the memory directory",
    ...BROKEN,
    masks: { SET: [0x01, "setting it"], CLEAR: [0x02, "clearing it"], ANY: [0x03, "all"] },
  },
  { name: "TxR_AK_NDR", code: 0x0e, description: "Responses without data sent on the acknowledge ring" },
  {
    name: "TxR_AD",
    code: 0x0f,
    description: "Messages sent on the address ring",
    masks: { NDR: [0x01, MESSAGES.NDR], SNP: [0x02, MESSAGES.SNP] },
  },
  {
    name: "TxR_BL",
    code: 0x10,
    description: "Data responses sent",
    masks: {
      DRS_CACHE: [0x01, "to the cache"],
      DRS_CORE: [0x02, "straight to a core"],
      DRS_QPI: [0x04, "to another socket"],
    },
  },
  { name: "DIRECT2CORE_COUNT", code: 0x11, description: "Lines sent straight to a core", ...BROKEN },
  {
    name: "DIRECT2CORE_CYCLES_DISABLED",
    code: 0x12,
    description: "Cycles with sending straight to cores switched off",
    ...CYCLES,
    ...BROKEN,
  },
  { name: "DIRECT2CORE_TXN_OVERRIDE", code: 0x13, description: "Reads kept from going straight to a core", ...BROKEN },
  {
    name: "BYPASS_IMC",
    code: 0x14,
    description: "Tries at the short cut to the memory controller",
    ...INTEL_ONLY,
    masks: { TAKEN: [0x01, "that succeeded"], NOT_TAKEN: [0x02, "that failed"] },
  },
  {
    name: "RPQ_CYCLES_NO_REG_CREDITS",
    code: 0x15,
    description: "Cycles with no ordinary credit for a read",
    ...CYCLES,
    maxIncrement: 4,
    masks: { ...CHANNELS, ALL: [0x0f, "all channels", TOOLS_ONLY] },
  },
  {
    name: "RPQ_CYCLES_NO_SPEC_CREDITS",
    code: 0x16,
    description: "Cycles with no special credit for a read",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: CHANNELS,
  },
  {
    name: "WPQ_CYCLES_NO_REG_CREDITS",
    code: 0x18,
    description: "Cycles with no ordinary credit for a write",
    ...CYCLES,
    maxIncrement: 4,
    masks: CHANNELS,
  },
  {
    name: "WPQ_CYCLES_NO_SPEC_CREDITS",
    code: 0x19,
    description: "Cycles with no special credit for a write",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: CHANNELS,
  },
  {
    name: "IMC_WRITES",
    code: 0x1a,
    description: "Writes passed to the memory controller",
    ...LINE,
    masks: {
      FULL: [0x01, "whole lines"],
      PARTIAL: [0x02, "parts of lines"],
      FULL_ISOCH: [0x04, "whole lines, isochronous"],
      PARTIAL_ISOCH: [0x08, "parts of lines, isochronous"],
      ALL: [0x0f, "all"],
    },
  },
  {
    name: "TAD_REQUESTS_G0",
    code: 0x1b,
    description: "Requests by address range",
    maxIncrement: 2,
    masks: numbered("REGION", "region", 8),
  },
  {
    name: "TAD_REQUESTS_G1",
    code: 0x1c,
    description: "Requests by address range",
    maxIncrement: 2,
    masks: numbered("REGION", "region", 4, 8),
  },
  { name: "IMC_RETRY", code: 0x1e, description: "Requests to the memory controller that were retried" },
  {
    name: "ADDR_OPC_MATCH",
    code: 0x20,
    description: "Requests",
    needs: ["addr", "opc"],
    masks: { FILT: [0x03, "for the filter's 4 KiB page, with its opcode"] },
  },
  {
    name: "IGR_NO_CREDIT_CYCLES",
    code: 0x22,
    description: "Cycles with no credit for sending to QPI",
    ...CYCLES,
    masks: {
      AD_QPI0: [0x01, "address ring, link 0"],
      AD_QPI1: [0x02, "address ring, link 1"],
      BL_QPI0: [0x04, "data ring, link 0"],
      BL_QPI1: [0x08, "data ring, link 1"],
    },
  },
  ...egress("AD", "address", 0x27),
  ...egress("AK", "acknowledge", 0x2f),
  ...egress("BL", "data", 0x33),
  ...ringsUsed(0x3e, { masks: CLOCKWISE, ...INTEL_ONLY }),
];
