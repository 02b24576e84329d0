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
  const queue = `the HA's egress queue to the ${role} (${ring}) ring`;
  return [
    { name: `TxR_${ring}_INSERTS`, code, description: `Allocations in ${queue}`, ...INTEL_ONLY },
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
      description: `Cycles with ${queue} not empty`,
      ...CYCLES,
      ...INTEL_ONLY,
    },
    { name: `TxR_${ring}_CYCLES_FULL`, code: code + 3, description: `Cycles with ${queue} full`, ...CYCLES },
  ].map((family) => ({ ...family, masks: SCHEDULERS }));
}

export const HA_EVENTS: EventFamily[] = [
  { name: "CLOCKTICKS", code: 0x00, description: "Uncore clock (uclk) cycles", ...CYCLES },
  {
    name: "REQUESTS",
    code: 0x01,
    description: "Requests to the home agent (HA) for this socket's memory",
    ...LINE,
    masks: { READS: [0x03, "reads, including reads for ownership (RFO)"], WRITES: [0x0c, "writes"] },
  },
  {
    name: "TRACKER_INSERTS",
    code: 0x06,
    description: "Allocations in the home agent's request tracker",
    masks: { ALL: [0x03, "all"] },
  },
  {
    name: "CONFLICT_CYCLES",
    code: 0x0b,
    description: "Home agent cycles",
    ...CYCLES,
    ...BROKEN,
    masks: {
      NO_CONFLICT: [0x01, "with no coherence conflict to resolve"],
      CONFLICT: [0x02, "spent resolving a coherence conflict"],
    },
  },
  {
    name: "DIRECTORY_LOOKUP",
    code: 0x0c,
    description: "Lookups in the in-memory coherence directory",
    ...BROKEN,
    masks: { SNP: [0x01, "that led to a snoop"], NO_SNP: [0x02, "that needed no snoop"] },
  },
  {
    name: "DIRECTORY_UPDATE",
    code: 0x0d,
    description: "Updates of the in-memory coherence directory",
    ...BROKEN,
    masks: { SET: [0x01, "sets"], CLEAR: [0x02, "clears"], ANY: [0x03, "all"] },
  },
  { name: "TxR_AK_NDR", code: 0x0e, description: "Non-data responses (NDR) sent on the acknowledge (AK) ring" },
  {
    name: "TxR_AD",
    code: 0x0f,
    description: "Messages sent on the address (AD) ring",
    masks: { NDR: [0x01, MESSAGES.NDR], SNP: [0x02, MESSAGES.SNP] },
  },
  {
    name: "TxR_BL",
    code: 0x10,
    description: "Data responses (DRS) sent on the data (BL) ring",
    masks: {
      DRS_CACHE: [0x01, "to the LLC"],
      DRS_CORE: [0x02, "directly to a core"],
      DRS_QPI: [0x04, "to a remote socket over QPI"],
    },
  },
  {
    name: "DIRECT2CORE_COUNT",
    code: 0x11,
    description: "Direct2Core (D2C) messages, which carry read data directly to the requesting core",
    ...BROKEN,
  },
  {
    name: "DIRECT2CORE_CYCLES_DISABLED",
    code: 0x12,
    description: "Cycles with Direct2Core (D2C) disabled",
    ...CYCLES,
    ...BROKEN,
  },
  {
    name: "DIRECT2CORE_TXN_OVERRIDE",
    code: 0x13,
    description: "Reads for which Direct2Core (D2C) was overridden",
    ...BROKEN,
  },
  {
    name: "BYPASS_IMC",
    code: 0x14,
    description: "Attempts to take the low-latency bypass from the HA to the memory controller (iMC)",
    ...INTEL_ONLY,
    masks: { TAKEN: [0x01, "that succeeded"], NOT_TAKEN: [0x02, "that failed"] },
  },
  {
    name: "RPQ_CYCLES_NO_REG_CREDITS",
    code: 0x15,
    description: "Cycles with no regular credit for the iMC's read pending queue (RPQ)",
    ...CYCLES,
    maxIncrement: 4,
    masks: { ...CHANNELS, ALL: [0x0f, "all channels", TOOLS_ONLY] },
  },
  {
    name: "RPQ_CYCLES_NO_SPEC_CREDITS",
    code: 0x16,
    description: "Cycles with no special credit for the iMC's read pending queue (RPQ)",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: CHANNELS,
  },
  {
    name: "WPQ_CYCLES_NO_REG_CREDITS",
    code: 0x18,
    description: "Cycles with no regular credit for the iMC's write pending queue (WPQ)",
    ...CYCLES,
    maxIncrement: 4,
    masks: CHANNELS,
  },
  {
    name: "WPQ_CYCLES_NO_SPEC_CREDITS",
    code: 0x19,
    description: "Cycles with no special credit for the iMC's write pending queue (WPQ)",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: CHANNELS,
  },
  {
    name: "IMC_WRITES",
    code: 0x1a,
    description: "Writes from the home agent (HA) to the memory controller (iMC)",
    ...LINE,
    masks: {
      FULL: [0x01, "full cache lines, not isochronous"],
      PARTIAL: [0x02, "partial cache lines, not isochronous"],
      FULL_ISOCH: [0x04, "full cache lines, isochronous"],
      PARTIAL_ISOCH: [0x08, "partial cache lines, isochronous"],
      ALL: [0x0f, "all"],
    },
  },
  {
    name: "TAD_REQUESTS_G0",
    code: 0x1b,
    description: "HA requests by target address decoder (TAD) region",
    maxIncrement: 2,
    masks: numbered("REGION", "region", 8),
  },
  {
    name: "TAD_REQUESTS_G1",
    code: 0x1c,
    description: "HA requests by target address decoder (TAD) region",
    maxIncrement: 2,
    masks: numbered("REGION", "region", 4, 8),
  },
  { name: "IMC_RETRY", code: 0x1e, description: "Retries of HA requests to the memory controller (iMC)" },
  {
    name: "ADDR_OPC_MATCH",
    code: 0x20,
    description: "HA requests",
    needs: ["addr", "opc"],
    masks: { FILT: [0x03, "those that match the address filter's 4 KiB page and the opcode filter"] },
  },
  {
    name: "IGR_NO_CREDIT_CYCLES",
    code: 0x22,
    description: "Cycles in which the HA has no credit for a QPI agent's ingress queue",
    ...CYCLES,
    masks: {
      AD_QPI0: [0x01, "address (AD) ring, QPI link 0"],
      AD_QPI1: [0x02, "address (AD) ring, QPI link 1"],
      BL_QPI0: [0x04, "data (BL) ring, QPI link 0"],
      BL_QPI1: [0x08, "data (BL) ring, QPI link 1"],
    },
  },
  ...egress("AD", "address", 0x27),
  ...egress("AK", "acknowledge", 0x2f),
  ...egress("BL", "data", 0x33),
  ...ringsUsed(0x3e, { masks: CLOCKWISE, ...INTEL_ONLY }),
];
