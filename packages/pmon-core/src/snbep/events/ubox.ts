import type { EventFamily } from "../../uncore/definitions.js";
import { CYCLES, INTEL_ONLY } from "./common.js";

const NO_FILTER = {
  caveat: "It depends on a UBox filter whose register is not documented, so pmon leaves that as it is.",
};
const RESERVED = {
  ...INTEL_ONLY,
  unprogrammable: "It needs bit 21 of the UBox's control register, which the guide reserves.",
};

export const UBOX_EVENTS: EventFamily[] = [
  {
    name: "CLOCKTICKS",
    code: 0xff,
    description: "Uncore clock (uclk) cycles",
    ...CYCLES,
    counter: "fixed",
    otherName: "U_MSR_PMON_UCLK_FIXED_CTR",
  },
  {
    name: "FILTER_MATCH",
    code: 0x41,
    description: "Matches of the thread filter",
    masks: {
      ENABLE: [0x01, "filter on", NO_FILTER],
      DISABLE: [0x02, "filter off"],
      U2C_ENABLE: [0x04, "uncore to core, filter on", NO_FILTER],
      U2C_DISABLE: [0x08, "uncore to core, filter off"],
    },
  },
  {
    name: "EVENT_MSG",
    code: 0x42,
    description: "Interrupt messages received",
    masks: {
      VLW_RCVD: [0x01, "virtual legacy wire (VLW) messages"],
      MSI_RCVD: [0x02, "message-signalled interrupts (MSI)"],
      IPI_RCVD: [0x04, "inter-processor interrupts (IPI)"],
      DOORBELL_RCVD: [0x08, "doorbells"],
      INT_PRIO: [0x10, "interrupt priority updates"],
    },
  },
  {
    name: "U2C_EVENTS",
    code: 0x43,
    description: "Uncore-to-core (U2C) events",
    ...INTEL_ONLY,
    masks: {
      MONITOR_T0: [0x01, "MONITOR wake-ups of SMT thread 0"],
      MONITOR_T1: [0x02, "MONITOR wake-ups of SMT thread 1"],
      LIVELOCK: [0x04, "livelocks"],
      LTERROR: [0x08, "trusted execution (LT, TXT) errors"],
      CMC: [0x10, "corrected machine checks (CMC)"],
      UMC: [0x20, "uncorrected machine checks (UMC)"],
      TRAP: [0x40, "traps"],
      OTHER: [0x80, "all others"],
    },
  },
  { name: "LOCK_CYCLES", code: 0x44, description: "Bus locks and split locks begun" },
  {
    name: "PHOLD_CYCLES",
    code: 0x145,
    description: "Cycles of processor hold (PHOLD)",
    ...CYCLES,
    ...RESERVED,
    masks: {
      ASSERT_TO_ACK: [0x01, "from assertion to acknowledgement"],
      ACK_TO_DEASSERT: [0x02, "from acknowledgement to deassertion"],
    },
  },
  {
    name: "RACU_REQUESTS",
    code: 0x146,
    description: "Requests to the register access control unit (RACU)",
    ...RESERVED,
    masks: { COUNT: [0x01, "all"] },
  },
  {
    name: "MSG_CHNL_SIZE_COUNT",
    code: 0x147,
    description: "Message-channel reads and writes",
    ...RESERVED,
    masks: { "4B": [0x01, "of 4 bytes"], "8B": [0x02, "of 8 bytes"] },
  },
];
