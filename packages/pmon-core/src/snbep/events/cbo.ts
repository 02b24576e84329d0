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
  IRQ: [0x01, "requests from cores"],
  IRQ_REJECTED: [0x02, "requests that were rejected", { exclusive: true }],
  IPQ: [0x04, "snoops"],
  VFIFO: [0x10, "the victim queue"],
};

const RETRIES: Masks = {
  ANY: [0x01, "for any reason"],
  FULL: [0x02, "egress full"],
  QPI_CREDITS: [0x10, "no QPI credit"],
};
const CONFLICT = [0x04, "address conflict"] as const;
const NO_RTID = [0x08, "no transaction id free"] as const;

const TO_CORE: Masks = {
  AK_CORE: [0x02, "acknowledgements to a core"],
  BL_CORE: [0x04, "data to a core"],
  IV_CORE: [0x08, "snoops of a core"],
};

const TOR: Masks = {
  OPCODE: [0x01, "with the filter's opcode", { needs: ["opc"] }],
  MISS_OPCODE: [0x03, "misses with the filter's opcode", { needs: ["opc"] }],
  EVICTION: [0x04, "evictions"],
  MISS_ALL: [0x0a, "all misses"],
  NID_OPCODE: [0x41, "with the filter's opcode and home node", { needs: ["opc", "nid"] }],
  NID_MISS_OPCODE: [0x43, "misses with the filter's opcode and home node", { needs: ["opc", "nid"] }],
  NID_EVICTION: [0x44, "evictions to the filter's home node", { needs: ["nid"] }],
  NID_ALL: [0x48, "all for the filter's home node", { needs: ["nid"] }],
  NID_MISS_ALL: [0x4a, "all misses for the filter's home node", { needs: ["nid"] }],
};

const ON_FIRST_TWO: EventFamily[] = [
  {
    name: "TxR_INSERTS",
    code: 0x02,
    description: "Messages queued for the ring",
    masks: {
      AD_CACHE: [0x01, "the cache's requests"],
      AK_CACHE: [0x02, "the cache's acknowledgements"],
      BL_CACHE: [0x04, "the cache's data"],
      IV_CACHE: [0x08, "the cache's snoops"],
      AD_CORE: [0x10, "the core's requests"],
      AK_CORE: [0x20, "the core's acknowledgements"],
      BL_CORE: [0x40, "the core's data"],
    },
  },
  {
    name: "TxR_STARVED",
    code: 0x03,
    description: "Long waits for a slot on the ring",
    ...INTEL_ONLY,
    masks: { AK: [0x02, "acknowledge ring"], BL: [0x04, "data ring"] },
  },
  { name: "TxR_ADS_USED", code: 0x04, description: "Uses of the ring's anti-deadlock slot" },
  { name: "RING_BOUNCES", code: 0x05, description: "Messages sent round the ring again", masks: TO_CORE },
  {
    name: "RING_SINK_STARVED",
    code: 0x06,
    description: "Starvation in taking messages off the ring",
    ...INTEL_ONLY,
    masks: { AD_CACHE: [0x01, "requests to the cache"], ...TO_CORE },
  },
  { name: "RING_SRC_THRTL", code: 0x07, description: "Cycles with this ring source throttled", ...CYCLES },
  {
    name: "RxR_EXT_STARVED",
    code: 0x12,
    description: "Cycles in which other queues starve an ingress queue",
    ...CYCLES,
    masks: {
      IRQ: [0x01, "requests"],
      IPQ: [0x02, "snoops"],
      ISMQ: [0x04, "responses"],
      ISMQ_BIDS: [0x08, "the response queue's bids"],
    },
  },
  { name: "RxR_INSERTS", code: 0x13, description: "Entries into an ingress queue", masks: INGRESS },
  {
    name: "RxR_INT_STARVED",
    code: 0x14,
    description: "Cycles in which an ingress queue starves its own entry",
    ...CYCLES,
    ...INTEL_ONLY,
    masks: { IRQ: [0x01, "requests"], IPQ: [0x04, "snoops"], ISMQ: [0x08, "responses"] },
  },
  { name: "RxR_IPQ_RETRY", code: 0x31, description: "Snoops retried", masks: { ...RETRIES, ADDR_CONFLICT: CONFLICT } },
  {
    name: "RxR_IRQ_RETRY",
    code: 0x32,
    description: "Requests retried",
    masks: { ...RETRIES, ADDR_CONFLICT: CONFLICT, RTID: NO_RTID },
  },
  {
    name: "RxR_ISMQ_RETRY",
    code: 0x33,
    description: "Responses retried",
    masks: {
      ...RETRIES,
      ADDR_CONFLICT: [...CONFLICT, TOOLS_ONLY],
      RTID: NO_RTID,
      IIO_CREDITS: [0x20, "no I/O credit"],
    },
  },
  {
    name: "LLC_LOOKUP",
    code: 0x34,
    description: "Last-level cache look-ups that find the filter's states",
    needs: ["state"],
    ...LINE,
    masks: {
      DATA_READ: [0x03, "data reads"],
      WRITE: [0x05, "writes"],
      REMOTE_SNOOP: [0x09, "snoops from other sockets"],
      NID: [0x41, "for the filter's home node", { needs: ["state", "nid"] }],
    },
  },
  {
    name: "TOR_INSERTS",
    code: 0x35,
    description: "Entries into the table of requests",
    exclusive: true,
    ...LINE,
    masks: {
      ...TOR,
      WB: [0x10, "write-backs from cores"],
      NID_WB: [0x50, "write-backs for the filter's home node", { needs: ["nid"] }],
    },
  },
  {
    name: "LLC_VICTIMS",
    code: 0x37,
    description: "Lines evicted from the last-level cache",
    ...LINE,
    masks: {
      M_STATE: [0x01, "modified"],
      E_STATE: [0x02, "exclusive"],
      S_STATE: [0x04, "shared"],
      MISS: [0x08, "on a miss"],
      ALL_STATES: [0x0f, "in any state", TOOLS_ONLY],
      NID: [0x40, "for the filter's home node", { needs: ["nid"] }],
    },
  },
  {
    name: "MISC",
    code: 0x39,
    description: "Rare cases",
    masks: {
      RSPI_WAS_FSE: [0x01, "a snoop found that a core had silently dropped the line"],
      WC_ALIASING: [0x02, "a write-combining store hit a modified line"],
      STARTED: [0x04, "started"],
      RFO_HIT_S: [0x08, "a read for ownership hit a shared line"],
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
  { name: "CLOCKTICKS", code: 0x00, description: "Uncore clock cycles", ...CYCLES },
  ...ON_FIRST_TWO.map((family) => ({ ...family, counters: [0, 1] })),
  { name: "RxR_OCCUPANCY", code: 0x11, description: "Occupancy of an ingress queue", ...QUEUE, masks: INGRESS },
  // Its table allows counter 1 too, but the guide keeps all occupancies to counter 0, which is right on both readings.
  {
    name: "ISMQ_DRD_MISS_OCC",
    code: 0x21,
    description: "Occupancy of the response queue by data reads that missed",
    ...QUEUE,
  },
  {
    name: "TOR_OCCUPANCY",
    code: 0x36,
    description: "Occupancy of the table of requests",
    ...QUEUE,
    exclusive: true,
    masks: { ...TOR, ALL: [0x08, "all"] },
  },
  {
    name: "COUNTER0_OCCUPANCY",
    code: 0x1f,
    description: "The occupancy on counter 0 again, under a threshold of its own",
    ...QUEUE,
    counters: [1, 2, 3],
    followsCounter0: true,
  },
  ...ringsUsed(0x1b, { counters: [2, 3], masks: UP_AND_DOWN }),
  invalidateRingUsed(0x1e, { counters: [2, 3] }),
];
