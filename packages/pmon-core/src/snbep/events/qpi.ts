import type { EventFamily } from "../../uncore/definitions.js";
import { CYCLES, INTEL_ONLY, LINE, MESSAGES, type Masks, OCCUPANCY, byClass } from "./common.js";

const PAYLOAD = { bytesEach: 8 };
const CLASS_ORDER = ["DRS", "NCB", "NCS", "HOM", "SNP", "NDR"] as const;
const BUFFER = { ...OCCUPANCY, maxIncrement: 128 };

const FLIT_GROUPS: Masks[] = [
  { IDLE: [0x01, "idle"], DATA: [0x02, "with data", PAYLOAD], NON_DATA: [0x04, "headers and protocol"] },
  {
    SNP: [0x01, MESSAGES.SNP],
    HOM_REQ: [0x02, "home requests"],
    HOM_NONREQ: [0x04, "other home messages"],
    HOM: [0x06, MESSAGES.HOM],
    DRS_DATA: [0x08, "the data of coherent responses", PAYLOAD],
    DRS_NONDATA: [0x10, "the headers of coherent responses"],
    DRS: [0x18, MESSAGES.DRS],
  },
  {
    NDR_AD: [0x01, "responses without data, for the address ring"],
    NDR_AK: [0x02, "responses without data, for the acknowledge ring"],
    NCB_DATA: [0x04, "non-coherent data", PAYLOAD],
    NCB_NONDATA: [0x08, "the headers of non-coherent data"],
    NCB: [0x0c, MESSAGES.NCB],
    NCS: [0x10, MESSAGES.NCS],
  },
];

function flits(side: string, description: string, codes: readonly number[]): EventFamily[] {
  return codes.map((code, group) => ({
    name: `${side}_FLITS_G${group}`,
    code,
    description,
    maxIncrement: 2,
    masks: FLIT_GROUPS[group],
  }));
}

const PACKETS = {
  code: 0x138,
  maxIncrement: 2,
  ...LINE,
  obeys: ["message", "mc", "opc", "vnw", "dnid", "rnid", "rds"],
};

/** The guide's named packet filters. `state` is that of the line which a response grants. */
function message(name: string, description: string, MATCH0: number, MASK0: number, state?: number): EventFamily {
  const presets = { MATCH0, MASK0, MATCH1: (state ?? 0) << 16, MASK1: state === undefined ? 0 : 0xf << 16 };
  return { ...PACKETS, name, description: `Packets received: ${description}`, onlyIn: "guide", presets };
}

export const QPI_EVENTS: EventFamily[] = [
  { name: "CLOCKTICKS", code: 0x14, description: "Link clock cycles, at an eighth of the transfer rate", ...CYCLES },
  ...flits("TxL", "Flits sent", [0x00, 0x100, 0x101]),
  ...flits("RxL", "Flits received", [0x01, 0x102, 0x103]),
  {
    name: "TxL_CRC_NO_CREDITS",
    code: 0x02,
    description: "Cycles stalled on the retry buffer",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: { FULL: [0x01, "full"], ALMOST_FULL: [0x02, "nearly full"] },
  },
  {
    name: "RxL_CRC_ERRORS",
    code: 0x03,
    description: "Flits received with a bad checksum",
    ...INTEL_ONLY,
    masks: { LINK_INIT: [0x01, "while the link trains"], NORMAL_OP: [0x02, "in service"] },
  },
  { name: "TxL_INSERTS", code: 0x04, description: "Flits that waited in the send buffer" },
  { name: "TxL_BYPASSED", code: 0x05, description: "Flits that skipped the send buffer" },
  { name: "TxL_CYCLES_NE", code: 0x06, description: "Cycles with the send buffer in use", ...CYCLES },
  { name: "TxL_OCCUPANCY", code: 0x07, description: "Occupancy of the send buffer", ...OCCUPANCY },
  { name: "RxL_INSERTS", code: 0x08, description: "Flits that waited in the receive buffer" },
  { name: "RxL_BYPASSED", code: 0x09, description: "Flits that skipped the receive buffer" },
  { name: "RxL_CYCLES_NE", code: 0x0a, description: "Cycles with the receive buffer in use", ...CYCLES },
  { name: "RxL_OCCUPANCY", code: 0x0b, description: "Occupancy of the receive buffer", ...BUFFER },
  { name: "TxL0_POWER_CYCLES", code: 0x0c, description: "Cycles sending at full width", ...CYCLES },
  { name: "TxL0P_POWER_CYCLES", code: 0x0d, description: "Cycles sending at half width", ...CYCLES },
  { name: "RxL0_POWER_CYCLES", code: 0x0f, description: "Cycles receiving at full width", ...CYCLES },
  {
    name: "RxL0P_POWER_CYCLES",
    code: 0x10,
    description: "Cycles receiving at half width; edge counts are unreliable once the link has slept",
    ...CYCLES,
  },
  { name: "L1_POWER_CYCLES", code: 0x12, description: "Cycles with the link asleep", ...CYCLES },
  {
    name: "DIRECT2CORE",
    code: 0x13,
    description: "Tries at sending received data straight to a core",
    ...LINE,
    masks: {
      SUCCESS: [0x01, "that succeeded"],
      FAILURE_CREDITS: [0x02, "with no credit"],
      FAILURE_RBT: [0x04, "with no route-back entry"],
      FAILURE_CREDITS_RBT: [0x08, "with neither"],
    },
  },
  {
    name: "RxL_STALLS",
    code: 0x35,
    description: "Stalls in passing received packets to the ring",
    ...INTEL_ONLY,
    masks: {
      ...byClass(CLASS_ORDER, 0, "BGF_"),
      EGRESS_CREDITS: [0x40, "no credit"],
      GV: [0x80, "during a change of frequency"],
    },
  },
  ...CLASS_ORDER.flatMap((name, index) => [
    {
      name: `RxL_INSERTS_${name}`,
      code: 0x109 + index,
      description: `Flits of ${MESSAGES[name]} that waited in the receive buffer`,
    },
    {
      name: `RxL_OCCUPANCY_${name}`,
      code: 0x115 + index,
      description: `Occupancy of the receive buffer by ${MESSAGES[name]}`,
      ...BUFFER,
    },
  ]),
  {
    name: "VNA_CREDIT_RETURN_OCCUPANCY",
    code: 0x11b,
    description: "Shared credits waiting to be returned, added up each cycle",
    ...BUFFER,
  },
  { name: "VNA_CREDIT_RETURNS", code: 0x11c, description: "Shared credits returned" },
  { name: "RxL_CREDITS_CONSUMED_VNA", code: 0x11d, description: "Shared credits used by received packets" },
  {
    name: "RxL_CREDITS_CONSUMED_VN0",
    code: 0x11e,
    description: "Reserved credits used by received packets",
    masks: byClass(CLASS_ORDER),
  },
  {
    ...PACKETS,
    name: "CTO_COUNT",
    description: "Packets that pass the match and mask filter",
    presets: { MATCH0: 0, MASK0: 0, MATCH1: 0, MASK1: 0 },
  },
  message("DRS.AnyDataC", "a line that was read", 0x1c00, 0x1f80),
  message("DRS.DataC_M", "a modified line", 0x1c00, 0x1fe0, 8),
  message("DRS.DataC_E", "an exclusive line", 0x1c00, 0x1fe0, 4),
  message("DRS.DataC_F", "a line to forward", 0x1c00, 0x1fe0, 1),
  message("DRS.DataC_E_Cmp", "an exclusive line, with completion", 0x1c40, 0x1fe0, 4),
  message("DRS.DataC_F_Cmp", "a line to forward, with completion", 0x1c40, 0x1fe0, 1),
  message("DRS.DataC_E_FrcAckCnflt", "an exclusive line, after a conflict", 0x1c20, 0x1fe0, 4),
  message("DRS.DataC_F_FrcAckCnflt", "a line to forward, after a conflict", 0x1c20, 0x1fe0, 1),
  message("DRS.WbIData", "a write-back that leaves the line invalid", 0x1c80, 0x1fe0),
  message("DRS.WbSData", "a write-back that leaves the line shared", 0x1ca0, 0x1fe0),
  message("DRS.WbEData", "a write-back that leaves the line exclusive", 0x1cc0, 0x1fe0),
  message("DRS.AnyResp", "any response with data", 0x1c00, 0x1e00),
  message("DRS.AnyResp9flits", "any response with a whole line", 0x1c00, 0x1f00),
  message("DRS.AnyResp11flits", "any response with part of a line", 0x1d00, 0x1f00),
  message("NCB.AnyResp", "any non-coherent bypass message", 0x1800, 0x1e00),
  message("NCB.AnyMsg9flits", "a non-coherent bypass message of 9 flits", 0x1800, 0x1f00),
  message("NCB.AnyMsg11flits", "a non-coherent bypass message of 11 flits", 0x1900, 0x1f00),
  message("NCB.AnyInt", "an interrupt", 0x1900, 0x1f80),
];
