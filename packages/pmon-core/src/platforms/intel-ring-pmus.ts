// What Linux's drivers do with the boxes of Sandy Bridge-EP to Broadwell-EP.
import type { FilterRule, PmuDesign } from "./definition.js";
import { CONTROL, UBOX, confine, pcuPmu, span, under } from "./intel.js";

type Pmus = Record<string, PmuDesign>;

const inTor = (...umasks: number[]): number[] => [...under(0x35, ...umasks), ...under(0x36, ...umasks)];
const NODE = { fields: ["filter_nid"], example: ["filter_nid=0x1", "node 0"] } as const;

const opcodeRule = (...umasks: number[]): FilterRule => ({
  fields: ["filter_opc"],
  events: inTor(...umasks),
  example: ["filter_opc=0x182", "demand data reads"],
});

const stateRule = (allStates: string, ...umasks: number[]): FilterRule => ({
  fields: ["filter_state"],
  events: under(0x34, ...umasks),
  example: [`filter_state=${allStates}`, "all cache states"],
});

/** The node filter of the events that have bit 6 of the unit mask for it. */
const byNodeBit = (...codes: number[]): FilterRule => ({
  ...NODE,
  events: codes.flatMap((code) => under(code, 0x40)),
  mask: 0x40ff,
});

const OPCODE_MASKS = [0x01, 0x03, 0x21, 0x23, 0x41, 0x43, 0x81, 0x83];
const NODE_MASKS = [0x41, 0x43, 0x44, 0x48, 0x4a, 0x50];
/** From Ivy Bridge on, these fields are written whenever the opcode is. */
const BESIDE_OPCODE = { fields: ["filter_nc", "filter_c6", "filter_isoc"], events: inTor(...OPCODE_MASKS) };

const { event: code, umask, edge, inv, thresh } = CONTROL;
const PCU_FORMATS = { event: code, occ_sel: "config:14-15", edge, inv, thresh: "config:24-28", occ_edge: "config:31" };

const cboxFormats = (own: Record<string, string>): Record<string, string> => ({
  event: code,
  umask,
  edge,
  thresh,
  tid_en: "config:19",
  filter_nid: "config1:32-47",
  filter_opc: "config1:52-60",
  filter_c6: "config1:61",
  filter_nc: "config1:62",
  filter_isoc: "config1:63",
  ...own,
});

const PLAIN = { formats: CONTROL };
const PACKET = { match0: "config1:0-31", match1: "config1:32-63", mask0: "config2:0-31", mask1: "config2:32-63" };
const QPI: PmuDesign = {
  formats: { ...CONTROL, event: "config:0-7,21", ...PACKET },
  filterRules: [
    {
      fields: Object.keys(PACKET),
      events: [0x38],
      mask: 0xff,
      example: ["match0=0x1c00,mask0=0x1f80", "data responses with a cache line"],
    },
  ],
};

const EARLY_CBOX = {
  sharesFilter: true,
  onlyOn: confine({
    0: [0x01, 0x11, 0x36, 0x3b],
    "0,1": [0x02, 0x04, 0x05, 0x07, 0x09, 0x12, 0x13, 0x21, 0x23, ...span(0x31, 0x35), ...span(0x37, 0x39)],
    "2,3": span(0x1b, 0x1e),
    "1,2,3": [0x1f],
  }),
  unenforcedOn: confine({ "0,1": [0x03, 0x06, 0x14] }),
};

export const SNBEP_PMUS = {
  uncore_cbox: {
    ...EARLY_CBOX,
    formats: {
      ...CONTROL,
      tid_en: "config:19",
      filter_tid: "config1:0-4",
      filter_nid: "config1:10-17",
      filter_state: "config1:18-22",
      filter_opc: "config1:23-31",
    },
    filterRules: [
      stateRule("0x1f", 0x03, 0x05, 0x09, 0x41, 0x43, 0x45, 0x49),
      opcodeRule(0x01, 0x03, 0x41, 0x43),
      {
        ...NODE,
        events: [...under(0x34, 0x41, 0x43, 0x45, 0x49), ...inTor(...NODE_MASKS).filter((event) => event !== 0x5036)],
        overlooked: [0x5036],
      },
      byNodeBit(0x37),
    ],
  },
  uncore_ha: PLAIN,
  uncore_imc: PLAIN,
  uncore_pcu: pcuPmu(4, PCU_FORMATS),
  uncore_qpi: QPI,
  uncore_r2pcie: {
    ...PLAIN,
    onlyOn: confine({ 0: [0x12], "0,1": [0x10, 0x11, ...span(0x23, 0x26), ...span(0x32, 0x34)] }),
    unenforcedOn: confine({ 0: [0x23, 0x25] }),
  },
  uncore_r3qpi: {
    ...PLAIN,
    counters: 3,
    onlyOn: confine({
      0: [0x13],
      "0,1": [...span(0x10, 0x12), ...span(0x20, 0x26), ...span(0x28, 0x34), ...span(0x36, 0x39)],
    }),
  },
  uncore_ubox: UBOX,
} satisfies Pmus;

const IVT_BOXES: Pmus = {
  ...SNBEP_PMUS,
  uncore_cbox: {
    ...EARLY_CBOX,
    formats: cboxFormats({ filter_tid: "config1:0-4", filter_link: "config1:5-8", filter_state: "config1:17-22" }),
    filterRules: [
      stateRule("0x3f", 0x03, 0x05, 0x09, 0x11, 0x41, 0x43, 0x45, 0x49, 0x51),
      opcodeRule(...OPCODE_MASKS),
      BESIDE_OPCODE,
      { ...NODE, events: [...under(0x34, 0x41, 0x43, 0x45, 0x49, 0x51), ...inTor(...NODE_MASKS)] },
      byNodeBit(0x37),
      { fields: ["filter_link"], events: [0x1031], mask: 0x10ff },
    ],
  },
  uncore_irp: PLAIN,
};

/** Ivy Bridge has no invert bit, though most of its format files offer one. */
export const IVT_PMUS: Pmus = Object.fromEntries(
  Object.entries(IVT_BOXES).map(([name, design]) => [
    name,
    { ...design, drops: design.drops === undefined ? "config:23" : `${design.drops},23` },
  ]),
);

const LATE_CBOX: PmuDesign = {
  formats: cboxFormats({ filter_tid: "config1:0-5", filter_link: "config1:6-8", filter_state: "config1:17-23" }),
  sharesFilter: true,
  filterRules: [
    stateRule("0x7f", 0x03, 0x05, 0x09, 0x11, 0x21, 0x41),
    opcodeRule(...OPCODE_MASKS),
    BESIDE_OPCODE,
    { ...NODE, events: inTor(...NODE_MASKS), overlooked: [0x4134] },
    byNodeBit(0x28, 0x29, 0x2a, 0x32, 0x33, 0x37),
    { fields: ["filter_link"], events: [0x0135] },
  ],
};

const LATE_R3QPI_PAIR = [0x10, 0x11, 0x14, 0x15, ...span(0x1f, 0x23), 0x25, 0x26, 0x28, 0x29, ...span(0x2c, 0x2f)];

function lateR3qpi(...morePairs: number[]): PmuDesign {
  return {
    ...PLAIN,
    counters: 3,
    onlyOn: confine({ 0: [0x13], "0,1": [...LATE_R3QPI_PAIR, 0x33, 0x34, ...span(0x36, 0x39), ...morePairs] }),
    unenforcedOn: confine({ 0: [0x2a, 0x2b] }),
  };
}

const LATE_BOXES: Pmus = {
  uncore_ha: { ...PLAIN, unenforcedOn: confine({ "0,1,2": [0x61, 0x62, 0x64, 0x65] }) },
  uncore_imc: PLAIN,
  uncore_irp: PLAIN,
  uncore_pcu: pcuPmu(1, PCU_FORMATS),
  uncore_qpi: QPI,
  uncore_sbox: { formats: { ...CONTROL, tid_en: "config:19" } },
};

export const HSX_PMUS: Pmus = {
  ...LATE_BOXES,
  uncore_cbox: { ...LATE_CBOX, onlyOn: confine({ 0: [0x01, 0x09, 0x11, 0x36, 0x3b, 0x3e], "0,1": [0x38] }) },
  uncore_r2pcie: {
    ...PLAIN,
    onlyOn: confine({
      0: [0x13, ...span(0x23, 0x25), 0x27, 0x2a],
      "0,1": [0x10, 0x11, 0x26, 0x28, 0x29, ...span(0x2b, 0x2d), ...span(0x32, 0x35)],
    }),
  },
  uncore_r3qpi: lateR3qpi(0x01, 0x12, 0x31, 0x32),
  uncore_ubox: {
    ...UBOX,
    formats: { ...UBOX.formats, filter_tid: "config1:0", filter_cid: "config1:5" },
    // The driver always writes this filter, and only these events heed it.
    filterRules: [
      {
        fields: ["filter_tid", "filter_cid"],
        events: [0x0141, 0x0441],
        example: ["filter_tid=1", "the second thread of core 0"],
      },
    ],
  },
};

export const BDX_PMUS: Pmus = {
  ...LATE_BOXES,
  uncore_cbox: { ...LATE_CBOX, onlyOn: confine({ 0: [0x11, 0x36, 0x3e], "0,1": [0x09] }) },
  uncore_r2pcie: {
    ...PLAIN,
    onlyOn: confine({ 0: [0x13, 0x23, 0x25], "0,1": [0x10, 0x11, 0x26, 0x28, 0x2c, 0x2d] }),
    unenforcedOn: confine({ 0: [0x2a], "0,1": [0x32, 0x33] }),
  },
  uncore_r3qpi: lateR3qpi(),
  uncore_ubox: UBOX,
};
