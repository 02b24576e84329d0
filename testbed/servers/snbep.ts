// Xeon E5-2600. Only its PCI boxes count.
import { pci } from "../addresses.js";
import { ENABLE, NODE_MAP, decode, subevents, xeon } from "./intel.js";
import { type BoxKind, type BoxLayout, type Server, atHome, counterRow, evenShares, received, sent } from "./server.js";

const layout = (bits: number, resets: boolean): BoxLayout => ({
  counters: [...counterRow(0xd8, 0xa0, 4), { control: 0xf0, value: 0xd0 }],
  controlBytes: 4,
  bits,
  enable: ENABLE,
  boxControl: { offset: 0xf4, freeze: (1 << 16) | (1 << 8), ...(resets && { resetControls: 1, resetCounters: 2 }) },
  decode,
});

type Slot = readonly [device: number, fn: number, deviceId: number];

/** Each kind of box, with the PCI function of each one. */
const BOXES: readonly { kind: BoxKind; layout: BoxLayout; slots: readonly Slot[] }[] = [
  {
    kind: "qpi",
    layout: layout(48, true),
    slots: [
      [8, 2, 0x3c41],
      [9, 2, 0x3c42],
    ],
  },
  { kind: "ha", layout: layout(48, false), slots: [[14, 1, 0x3c46]] },
  { kind: "imc", layout: layout(48, false), slots: [0, 1, 4, 5].map((fn) => [16, fn, 0x3cb0 + fn]) },
  { kind: "r2pcie", layout: layout(44, true), slots: [[19, 1, 0x3c43]] },
  { kind: "r3qpi", layout: layout(44, true), slots: [5, 6].map((fn) => [19, fn, 0x3c3f + fn]) },
];

const OTHER_FUNCTIONS: readonly Slot[] = [
  // QPI's link status, and its match and mask registers.
  [8, 0, 0x3c80],
  [8, 6, 0x3c86],
  [9, 0, 0x3c90],
  [9, 6, 0x3c96],
  // The node map.
  [11, 0, 0x3ce0],
  // A device is found only if it has a function 0.
  [14, 0, 0x3ca0],
  [19, 0, 0x3ce4],
];

const FLITS_PER_LINE = 8;
const LINK_AT_8_GTS = 5;

export const snbep: Server = {
  cpu: xeon(45),
  linux: "6.1",
  driver: "intel_uncore",
  servedBy: "proxies",
  channels: 4,
  uncore({ socket, channels, hides }) {
    const shown = BOXES.filter(({ kind }) => !hides(kind)).flatMap(({ kind, layout, slots }) =>
      (kind === "imc" ? channels : evenShares(slots.length)).flatMap((share, index) =>
        slots.slice(index, index + 1).map((slot) => ({ kind, layout, share, index, slot })),
      ),
    );
    return {
      functions: [...OTHER_FUNCTIONS, ...shown.map(({ slot }) => slot)].map(([device, fn, deviceId]) => ({
        address: pci(device, fn),
        deviceId,
      })),
      boxes: shown.map(({ slot: [device, fn], ...box }) => ({ ...box, address: pci(device, fn) })),
      words: [
        [pci(8, 0) + 0xd4, LINK_AT_8_GTS],
        [pci(9, 0) + 0xd4, LINK_AT_8_GTS],
        [pci(11, 0) + 0x40, socket],
        [pci(11, 0) + 0x54, NODE_MAP],
      ],
    };
  },
  events: [
    // CAS_COUNT. Every write is of a full line and made in write-major mode, so RD_UNDERFILL and WR_RMM stay at 0.
    ...subevents("imc", 0x04, [0x01], atHome("read")),
    ...subevents("imc", 0x04, [0x04], atHome("write")),
    // REQUESTS.READS, REQUESTS.WRITES and IMC_WRITES.FULL.
    ...subevents("ha", 0x01, [0x03], atHome("read")),
    ...subevents("ha", 0x01, [0x0c], atHome("write")),
    ...subevents("ha", 0x1a, [0x01], atHome("write")),
    // TxL_FLITS and RxL_FLITS: G0.DATA, and then G1.DRS_DATA.
    ...subevents("qpi", 0x000, [0x02], sent, FLITS_PER_LINE),
    ...subevents("qpi", 0x001, [0x02], received, FLITS_PER_LINE),
    ...subevents("qpi", 0x100, [0x08], sent, FLITS_PER_LINE),
    ...subevents("qpi", 0x102, [0x08], received, FLITS_PER_LINE),
  ],
};
