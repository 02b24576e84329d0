import type { EventFamily } from "../../uncore/definitions.js";
import {
  CYCLES,
  INTEL_ONLY,
  LINE,
  type Masks,
  OCCUPANCY,
  TOOLS_ONLY,
  invalidateRingUsed,
  ringsUsed,
} from "./common.js";

const QUEUE = { ...OCCUPANCY, counters: [0], maxIncrement: 20 };

const INGRESS: Masks = {
  IRQ: [0x01, "the request queue (IRQ)"],
  IRQ_REJECTED: [0x02, "rejected requests in the request queue (IRQ)", { exclusive: true }],
  IPQ: [0x04, "the probe queue (IPQ), which holds snoops"],
  VFIFO: [0x10, "the victim FIFO"],
};

const RETRIES: Masks = {
  ANY: [0x01, "for any reason"],
  FULL: [0x02, "the egress queue was full"],
  QPI_CREDITS: [0x10, "no QPI credit"],
};
const CONFLICT = [0x04, "address conflict"] as const;
const NO_RTID = [0x08, "no request transaction ID (RTID) was free"] as const;

const TO_CORE: Masks = {
  AK_CORE: [0x02, "acknowledgements (AK) to a core"],
  BL_CORE: [0x04, "data (BL) to a core"],
  IV_CORE: [0x08, "snoops (IV) of a core's caches"],
};

const TOR: Masks = {
  OPCODE: [0x01, "requests that match the opcode filter", { needs: ["opc"] }],
  MISS_OPCODE: [0x03, "LLC misses that match the opcode filter", { needs: ["opc"] }],
  EVICTION: [0x04, "LLC evictions"],
  MISS_ALL: [0x0a, "all LLC misses"],
  NID_OPCODE: [0x41, "requests that match the opcode and node ID (NID) filters", { needs: ["opc", "nid"] }],
  NID_MISS_OPCODE: [0x43, "LLC misses that match the opcode and node ID (NID) filters", { needs: ["opc", "nid"] }],
  NID_EVICTION: [0x44, "LLC evictions that match the node ID (NID) filter", { needs: ["nid"] }],
  NID_ALL: [0x48, "all requests that match the node ID (NID) filter", { needs: ["nid"] }],
  NID_MISS_ALL: [0x4a, "all LLC misses that match the node ID (NID) filter", { needs: ["nid"] }],
};

const ON_FIRST_TWO: EventFamily[] = [
  {
    name: "TxR_INSERTS",
    code: 0x02,
    description: "Allocations in the CBo's egress queue (TxR) to the ring",
    masks: {
      AD_CACHE: [0x01, "requests (AD) from the LLC"],
      AK_CACHE: [0x02, "acknowledgements (AK) from the LLC"],
      BL_CACHE: [0x04, "data (BL) from the LLC"],
      IV_CACHE: [0x08, "snoops (IV) from the LLC"],
      AD_CORE: [0x10, "requests (AD) from the core"],
      AK_CORE: [0x20, "acknowledgements (AK) from the core"],
      BL_CORE: [0x40, "data (BL) from the core"],
    },
  },
  {
    name: "TxR_STARVED",
    code: 0x03,
    description: "Injection starvation, in which the egress queue (TxR) waits long for a ring slot",
    ...INTEL_ONLY,
    masks: { AK: [0x02, "acknowledge (AK) ring"], BL: [0x04, "data (BL) ring"] },
  },
  { name: "TxR_ADS_USED", code: 0x04, description: "Uses of the ring's anti-deadlock slot (ADS)" },
  {
    name: "RING_BOUNCES",
    code: 0x05,
    description: "Messages that bounced, and so went round the ring again",
    masks: TO_CORE,
  },
  {
    name: "RING_SINK_STARVED",
    code: 0x06,
    description: "Sink starvation, in which messages cannot get off the ring",
    ...INTEL_ONLY,
    masks: { AD_CACHE: [0x01, "requests (AD) to the LLC"], ...TO_CORE },
  },
  { name: "RING_SRC_THRTL", code: 0x07, description: "Cycles with this ring source throttled", ...CYCLES },
  {
    name: "RxR_EXT_STARVED",
    code: 0x12,
    description: "Cycles in which an ingress queue (RxR) is starved by the other queues",
    ...CYCLES,
    masks: {
      IRQ: [0x01, "the request queue (IRQ)"],
      IPQ: [0x02, "the probe queue (IPQ), which holds snoops"],
      ISMQ: [0x04, "the response queue (ISMQ)"],
      ISMQ_BIDS: [0x08, "bids of the response queue (ISMQ)"],
    },
  },
  { name: "RxR_INSERTS", code: 0x13, description: "Allocations in an ingress queue (RxR) of the CBo", masks: INGRESS },
  {
    name: "RxR_INT_STARVED",
    code: 0x14,
    description: "Cycles in which an entry of an ingress queue (RxR) is starved by the same queue's other entries",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: {
      IRQ: [0x01, "the request queue (IRQ)"],
      IPQ: [0x04, "the probe queue (IPQ), which holds snoops"],
      ISMQ: [0x08, "the response queue (ISMQ)"],
    },
  },
  {
    name: "RxR_IPQ_RETRY",
    code: 0x31,
    description: "Snoop retries in the ingress probe queue (IPQ)",
    masks: { ...RETRIES, ADDR_CONFLICT: CONFLICT },
  },
  {
    name: "RxR_IRQ_RETRY",
    code: 0x32,
    description: "Retries in the ingress request queue (IRQ)",
    masks: { ...RETRIES, ADDR_CONFLICT: CONFLICT, RTID: NO_RTID },
  },
  {
    name: "RxR_ISMQ_RETRY",
    code: 0x33,
    description: "Retries in the ingress response queue (ISMQ)",
    masks: {
      ...RETRIES,
      ADDR_CONFLICT: [...CONFLICT, TOOLS_ONLY],
      RTID: NO_RTID,
      IIO_CREDITS: [0x20, "no integrated I/O (IIO) credit"],
    },
  },
  {
    name: "LLC_LOOKUP",
    code: 0x34,
    description: "Last-level cache (LLC, L3) lookups that match the MESIF state filter, where state I is a miss",
    needs: ["state"],
    ...LINE,
    masks: {
      DATA_READ: [0x03, "data reads"],
      WRITE: [0x05, "writes"],
      REMOTE_SNOOP: [0x09, "snoops from remote sockets"],
      NID: [0x41, "those that match the node ID (NID) filter", { needs: ["state", "nid"] }],
    },
  },
  {
    name: "TOR_INSERTS",
    code: 0x35,
    description: "Allocations in the CBo's table of requests (TOR)",
    exclusive: true,
    ...LINE,
    masks: {
      ...TOR,
      WB: [0x10, "writebacks from cores to the LLC"],
      NID_WB: [0x50, "writebacks that match the node ID (NID) filter", { needs: ["nid"] }],
    },
  },
  {
    name: "LLC_VICTIMS",
    code: 0x37,
    description: "Cache lines evicted from the last-level cache (LLC, L3)",
    ...LINE,
    masks: {
      M_STATE: [0x01, "in modified (M) state, which need a writeback"],
      E_STATE: [0x02, "in exclusive (E) state"],
      S_STATE: [0x04, "in shared (S) state"],
      MISS: [0x08, "on a miss"],
      ALL_STATES: [0x0f, "in any state", TOOLS_ONLY],
      NID: [0x40, "those that match the node ID (NID) filter", { needs: ["nid"] }],
    },
  },
  {
    name: "MISC",
    code: 0x39,
    description: "Miscellaneous CBo events",
    masks: {
      RSPI_WAS_FSE: [0x01, "a snoop found that a core had silently dropped the line"],
      WC_ALIASING: [0x02, "a write-combining (WC) store hit a modified line in the LLC"],
      STARTED: [0x04, "started"],
      RFO_HIT_S: [0x08, "a read for ownership (RFO) hit a line in shared (S) state"],
    },
  },
];

const UP_AND_DOWN: Masks = {
  UP_EVEN: [0x01, "up, even polarity"],
  UP_ODD: [0x02, "up, odd polarity"],
  DOWN_EVEN: [0x04, "down, even polarity"],
  DOWN_ODD: [0x08, "down, odd polarity"],
};

export const CBO_EVENTS: EventFamily[] = [
  { name: "CLOCKTICKS", code: 0x00, description: "Uncore clock (uclk) cycles", ...CYCLES },
  ...ON_FIRST_TWO.map((family) => ({ ...family, counters: [0, 1] })),
  {
    name: "RxR_OCCUPANCY",
    code: 0x11,
    description: "Occupancy of an ingress queue (RxR) of the CBo",
    ...QUEUE,
    masks: INGRESS,
  },
  // The guide's table allows counter 1 too, but its text restricts occupancy events to counter 0, which satisfies both.
  {
    name: "ISMQ_DRD_MISS_OCC",
    code: 0x21,
    description: "Occupancy of the response queue (ISMQ) by data reads (DRd) that missed the LLC",
    ...QUEUE,
  },
  {
    name: "TOR_OCCUPANCY",
    code: 0x36,
    description: "Occupancy of the CBo's table of requests (TOR)",
    ...QUEUE,
    exclusive: true,
    masks: { ...TOR, ALL: [0x08, "all valid entries"] },
  },
  {
    name: "COUNTER0_OCCUPANCY",
    code: 0x1f,
    description: "The occupancy event on counter 0, with this counter's threshold, invert and edge detect applied",
    ...QUEUE,
    counters: [1, 2, 3],
    followsCounter0: true,
  },
  ...ringsUsed(0x1b, { counters: [2, 3], masks: UP_AND_DOWN }),
  invalidateRingUsed(0x1e, { counters: [2, 3] }),
];
