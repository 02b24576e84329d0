import type { EventFamily } from "../../uncore/definitions.js";
import { CYCLES, INTEL_ONLY, LINE, MESSAGES, type Masks, OCCUPANCY, byClass } from "./common.js";

const PAYLOAD = { bytesEach: 8 };
const CLASS_ORDER = ["DRS", "NCB", "NCS", "HOM", "SNP", "NDR"] as const;
const BUFFER = { ...OCCUPANCY, maxIncrement: 128 };

const FLIT_GROUPS: Masks[] = [
  {
    IDLE: [0x01, "idle or null flits"],
    DATA: [0x02, "data flits", PAYLOAD],
    NON_DATA: [0x04, "non-data flits (headers and protocol)"],
  },
  {
    SNP: [0x01, MESSAGES.SNP],
    HOM_REQ: [0x02, "home (HOM) requests"],
    HOM_NONREQ: [0x04, "home (HOM) messages other than requests, such as snoop responses"],
    HOM: [0x06, MESSAGES.HOM],
    DRS_DATA: [0x08, "the data flits of coherent data responses (DRS)", PAYLOAD],
    DRS_NONDATA: [0x10, "the header flits of coherent data responses (DRS)"],
    DRS: [0x18, MESSAGES.DRS],
  },
  {
    NDR_AD: [0x01, "non-data responses (NDR) for the address (AD) ring"],
    NDR_AK: [0x02, "non-data responses (NDR) for the acknowledge (AK) ring"],
    NCB_DATA: [0x04, "the data flits of non-coherent bypass (NCB) messages", PAYLOAD],
    NCB_NONDATA: [0x08, "the header flits of non-coherent bypass (NCB) messages"],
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

/** The guide's named packet filters. `state` is the cache state that a data response grants. */
function message(name: string, description: string, MATCH0: number, MASK0: number, state?: number): EventFamily {
  const presets = { MATCH0, MASK0, MATCH1: (state ?? 0) << 16, MASK1: state === undefined ? 0 : 0xf << 16 };
  return { ...PACKETS, name, description: `QPI packets received: ${description}`, onlyIn: "guide", presets };
}

export const QPI_EVENTS: EventFamily[] = [
  {
    name: "CLOCKTICKS",
    code: 0x14,
    description: "QPI link clock (qfclk) cycles, at an eighth of the transfer rate in GT/s",
    ...CYCLES,
  },
  ...flits("TxL", "Flits transmitted on the QPI link", [0x00, 0x100, 0x101]),
  ...flits("RxL", "Flits received on the QPI link", [0x01, 0x102, 0x103]),
  {
    name: "TxL_CRC_NO_CREDITS",
    code: 0x02,
    description: "Cycles in which transmission stalls for lack of link-level retry (LLR) credits",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: { FULL: [0x01, "the retry buffer is full"], ALMOST_FULL: [0x02, "the retry buffer is almost full"] },
  },
  {
    name: "RxL_CRC_ERRORS",
    code: 0x03,
    description: "Flits received with a CRC error",
    ...INTEL_ONLY,
    masks: { LINK_INIT: [0x01, "during link initialization"], NORMAL_OP: [0x02, "in normal operation"] },
  },
  { name: "TxL_INSERTS", code: 0x04, description: "Allocations in the transmit flit buffer (TxQ)" },
  { name: "TxL_BYPASSED", code: 0x05, description: "Flits that bypassed the transmit flit buffer (TxQ)" },
  { name: "TxL_CYCLES_NE", code: 0x06, description: "Cycles with the transmit flit buffer (TxQ) not empty", ...CYCLES },
  { name: "TxL_OCCUPANCY", code: 0x07, description: "Occupancy of the transmit flit buffer (TxQ)", ...OCCUPANCY },
  { name: "RxL_INSERTS", code: 0x08, description: "Allocations in the receive flit buffer (RxQ)" },
  { name: "RxL_BYPASSED", code: 0x09, description: "Flits that bypassed the receive flit buffer (RxQ)" },
  { name: "RxL_CYCLES_NE", code: 0x0a, description: "Cycles with the receive flit buffer (RxQ) not empty", ...CYCLES },
  { name: "RxL_OCCUPANCY", code: 0x0b, description: "Occupancy of the receive flit buffer (RxQ)", ...BUFFER },
  {
    name: "TxL0_POWER_CYCLES",
    code: 0x0c,
    description: "Cycles with the transmitter in power state L0 (full width)",
    ...CYCLES,
  },
  {
    name: "TxL0P_POWER_CYCLES",
    code: 0x0d,
    description: "Cycles with the transmitter in power state L0p (half width)",
    ...CYCLES,
  },
  {
    name: "RxL0_POWER_CYCLES",
    code: 0x0f,
    description: "Cycles with the receiver in power state L0 (full width)",
    ...CYCLES,
  },
  {
    name: "RxL0P_POWER_CYCLES",
    code: 0x10,
    description:
      "Cycles with the receiver in power state L0p (half width); edge counts are unreliable once the link has been in L1",
    ...CYCLES,
  },
  {
    name: "L1_POWER_CYCLES",
    code: 0x12,
    description: "Cycles with the QPI link in power state L1 (shut down)",
    ...CYCLES,
  },
  {
    name: "DIRECT2CORE",
    code: 0x13,
    description: "Direct2Core (D2C) attempts, which send received data directly to the requesting core",
    ...LINE,
    masks: {
      SUCCESS: [0x01, "that succeeded"],
      FAILURE_CREDITS: [0x02, "that failed for lack of an egress credit"],
      FAILURE_RBT: [0x04, "that failed because the route-back table (RBT) did not allow it"],
      FAILURE_CREDITS_RBT: [0x08, "that failed for both lack of a credit and the route-back table (RBT)"],
    },
  },
  {
    name: "RxL_STALLS",
    code: 0x35,
    description: "Stalls in passing received packets to the ring interface (R3QPI)",
    ...INTEL_ONLY,
    masks: {
      ...byClass(CLASS_ORDER, 0, "BGF_"),
      EGRESS_CREDITS: [0x40, "no egress credit"],
      GV: [0x80, "during a frequency (GV) transition"],
    },
  },
  ...CLASS_ORDER.flatMap((name, index) => [
    {
      name: `RxL_INSERTS_${name}`,
      code: 0x109 + index,
      description: `Allocations in the receive flit buffer (RxQ) for ${MESSAGES[name]}`,
    },
    {
      name: `RxL_OCCUPANCY_${name}`,
      code: 0x115 + index,
      description: `Occupancy of the receive flit buffer (RxQ) by ${MESSAGES[name]}`,
      ...BUFFER,
    },
  ]),
  {
    name: "VNA_CREDIT_RETURN_OCCUPANCY",
    code: 0x11b,
    description: "Credits of the shared adaptive virtual network (VNA) that await return, accumulated each cycle",
    ...BUFFER,
  },
  {
    name: "VNA_CREDIT_RETURNS",
    code: 0x11c,
    description: "Credits of the shared adaptive virtual network (VNA) returned",
  },
  {
    name: "RxL_CREDITS_CONSUMED_VNA",
    code: 0x11d,
    description: "Credits of the shared adaptive virtual network (VNA) consumed by received packets",
  },
  {
    name: "RxL_CREDITS_CONSUMED_VN0",
    code: 0x11e,
    description: "Credits of the deadlock-free virtual network (VN0) consumed by received packets",
    masks: byClass(CLASS_ORDER),
  },
  {
    ...PACKETS,
    name: "CTO_COUNT",
    description: "QPI packets that pass the match and mask filter, counted as cluster trigger outs (CTO)",
    presets: { MATCH0: 0, MASK0: 0, MATCH1: 0, MASK1: 0 },
  },
  message("DRS.AnyDataC", "a data response (DRS) with a cache line that was read", 0x1c00, 0x1f80),
  message("DRS.DataC_M", "a cache line in modified (M) state", 0x1c00, 0x1fe0, 8),
  message("DRS.DataC_E", "a cache line in exclusive (E) state", 0x1c00, 0x1fe0, 4),
  message("DRS.DataC_F", "a cache line in forward (F) state", 0x1c00, 0x1fe0, 1),
  message("DRS.DataC_E_Cmp", "a cache line in exclusive (E) state, with completion", 0x1c40, 0x1fe0, 4),
  message("DRS.DataC_F_Cmp", "a cache line in forward (F) state, with completion", 0x1c40, 0x1fe0, 1),
  message(
    "DRS.DataC_E_FrcAckCnflt",
    "a cache line in exclusive (E) state, with a forced conflict acknowledgement",
    0x1c20,
    0x1fe0,
    4,
  ),
  message(
    "DRS.DataC_F_FrcAckCnflt",
    "a cache line in forward (F) state, with a forced conflict acknowledgement",
    0x1c20,
    0x1fe0,
    1,
  ),
  message("DRS.WbIData", "a writeback that leaves the line invalid", 0x1c80, 0x1fe0),
  message("DRS.WbSData", "a writeback that leaves the line shared", 0x1ca0, 0x1fe0),
  message("DRS.WbEData", "a writeback that leaves the line exclusive", 0x1cc0, 0x1fe0),
  message("DRS.AnyResp", "any data response (DRS)", 0x1c00, 0x1e00),
  message("DRS.AnyResp9flits", "any data response (DRS) of 9 flits, which holds a full cache line", 0x1c00, 0x1f00),
  message(
    "DRS.AnyResp11flits",
    "any data response (DRS) of 11 flits, which holds a partial cache line",
    0x1d00,
    0x1f00,
  ),
  message("NCB.AnyResp", "any non-coherent bypass (NCB) message", 0x1800, 0x1e00),
  message("NCB.AnyMsg9flits", "a non-coherent bypass (NCB) message of 9 flits", 0x1800, 0x1f00),
  message("NCB.AnyMsg11flits", "a non-coherent bypass (NCB) message of 11 flits", 0x1900, 0x1f00),
  message("NCB.AnyInt", "an interrupt", 0x1900, 0x1f80),
];
