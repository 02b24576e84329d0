import type { EventFamily } from "../../uncore/definitions.js";
import {
  CLOCKWISE,
  CYCLES,
  INTEL_ONLY,
  IO_CLASSES,
  type Masks,
  OCCUPANCY,
  TOOLS_ONLY,
  byClass,
  invalidateRingUsed,
  ringsUsed,
} from "./common.js";

const CLOCK: EventFamily = { name: "CLOCKTICKS", code: 0x01, description: "Uncore clock (uclk) cycles", ...CYCLES };
const UNKNOWN_MASKS = {
  onlyIn: "guide",
  caveat: "Its unit masks are not known, and with none it may count nothing.",
} as const;
const RINGS: Masks = {
  AD: [0x01, "address (AD) ring"],
  AK: [0x02, "acknowledge (AK) ring"],
  BL: [0x04, "data (BL) ring"],
};
const CLASS_ORDER = ["HOM", "SNP", "NDR", "DRS", "NCB", "NCS"] as const;
const CLASSES = byClass(CLASS_ORDER);

const on = (counters: number[], families: EventFamily[]): EventFamily[] =>
  families.map((family) => ({ ...family, counters }));

function ioCredits(acquired: number, rejected: number, used: number, rest: Partial<EventFamily> = {}): EventFamily[] {
  return [
    {
      name: "IIO_CREDITS_ACQUIRED",
      code: acquired,
      description: "Credits acquired for sending to the integrated I/O (IIO, PCIe)",
    },
    {
      name: "IIO_CREDITS_REJECT",
      code: rejected,
      description: "Rejected requests for a credit for sending to the integrated I/O (IIO, PCIe)",
    },
    {
      name: "IIO_CREDITS_USED",
      code: used,
      description: "Cycles with a credit in use for sending to the integrated I/O (IIO, PCIe)",
      ...CYCLES,
    },
  ].map((family) => ({ ...family, masks: IO_CLASSES, ...rest }));
}

export const R2PCIE_EVENTS: EventFamily[] = [
  CLOCK,
  ...ringsUsed(0x07, {
    masks: {
      ...CLOCKWISE,
      CW_ANY: [0x03, "clockwise", TOOLS_ONLY],
      CCW_ANY: [0x0c, "counterclockwise", TOOLS_ONLY],
      ANY: [0x0f, "either direction", TOOLS_ONLY],
    },
  }),
  invalidateRingUsed(0x0a),
  ...on(
    [0],
    [
      {
        name: "RxR_AK_BOUNCES",
        code: 0x12,
        description: "Acknowledgements (AK) that bounced off the ingress queue (RxR), and so went round the ring again",
      },
      {
        name: "TxR_CYCLES_NE",
        code: 0x23,
        description: "Cycles with an egress queue (TxR) to the ring not empty",
        ...CYCLES,
        masks: RINGS,
      },
      {
        name: "TxR_INSERTS",
        code: 0x24,
        description: "Allocations in an egress queue (TxR) to the ring",
        ...UNKNOWN_MASKS,
      },
      {
        name: "TxR_CYCLES_FULL",
        code: 0x25,
        description: "Cycles with an egress queue (TxR) to the ring full",
        ...CYCLES,
        masks: RINGS,
      },
    ],
  ),
  ...on(
    [0, 1],
    [
      {
        name: "RxR_CYCLES_NE",
        code: 0x10,
        description: "Cycles with an ingress queue (RxR) from the ring not empty",
        ...CYCLES,
        masks: IO_CLASSES,
      },
      {
        name: "TxR_NACKS",
        code: 0x26,
        description: "Egress (TxR) messages that the ring refused with a NACK",
        ...INTEL_ONLY,
        masks: RINGS,
      },
      ...ioCredits(0x33, 0x34, 0x32, INTEL_ONLY),
    ],
  ),
];

export const R3QPI_EVENTS: EventFamily[] = [
  CLOCK,
  ...ringsUsed(0x07, { masks: CLOCKWISE }),
  invalidateRingUsed(0x0a),
  {
    name: "RxR_OCCUPANCY",
    code: 0x13,
    description: "Occupancy of an ingress queue (RxR) from the ring",
    ...OCCUPANCY,
    counters: [0],
    maxIncrement: 32,
    masks: CLASSES,
  },
  ...on(
    [0, 1],
    [
      {
        name: "RxR_CYCLES_NE",
        code: 0x10,
        description: "Cycles with an ingress queue (RxR) from the ring not empty",
        ...CYCLES,
        masks: CLASSES,
      },
      {
        name: "RxR_INSERTS",
        code: 0x11,
        description: "Allocations in an ingress queue (RxR) from the ring",
        masks: CLASSES,
      },
      {
        name: "RxR_BYPASSED",
        code: 0x12,
        description: "Messages that bypassed the ingress queue (RxR)",
        masks: { AD: [0x01, "address (AD) ring"] },
      },
      ...ioCredits(0x20, 0x21, 0x22),
      {
        name: "TxR_CYCLES_NE",
        code: 0x23,
        description: "Cycles with an egress queue (TxR) to the ring not empty",
        ...CYCLES,
        ...UNKNOWN_MASKS,
      },
      {
        name: "TxR_INSERTS",
        code: 0x24,
        description: "Allocations in an egress queue (TxR) to the ring",
        masks: { "": [0, "", UNKNOWN_MASKS], ...byClass(CLASS_ORDER, 0, "", TOOLS_ONLY) },
      },
      {
        name: "TxR_CYCLES_FULL",
        code: 0x25,
        description: "Cycles with an egress queue (TxR) to the ring full",
        ...CYCLES,
        ...UNKNOWN_MASKS,
      },
      {
        name: "TxR_NACK",
        code: 0x26,
        description: "Egress (TxR) messages that the ring refused with a NACK",
        ...UNKNOWN_MASKS,
      },
      {
        name: "VNA_CREDIT_CYCLES_OUT",
        code: 0x31,
        description: "Cycles with no QPI credit left on the shared adaptive virtual network (VNA)",
        ...CYCLES,
      },
      {
        name: "VNA_CREDIT_CYCLES_USED",
        code: 0x32,
        description: "Cycles with a QPI credit in use on the shared adaptive virtual network (VNA)",
        ...CYCLES,
      },
      {
        name: "VNA_CREDITS_ACQUIRED",
        code: 0x33,
        description: "QPI credits acquired on the shared adaptive virtual network (VNA)",
        maxIncrement: 4,
      },
      {
        name: "VNA_CREDITS_REJECT",
        code: 0x34,
        description: "Rejected requests for a QPI credit on the shared adaptive virtual network (VNA)",
        masks: CLASSES,
      },
      {
        name: "VN0_CREDITS_USED",
        code: 0x36,
        description: "QPI credits used on the deadlock-free virtual network (VN0)",
        masks: CLASSES,
      },
      {
        name: "VN0_CREDITS_REJECT",
        code: 0x37,
        description: "Rejected requests for a QPI credit on the deadlock-free virtual network (VN0)",
        masks: CLASSES,
      },
    ],
  ),
];
