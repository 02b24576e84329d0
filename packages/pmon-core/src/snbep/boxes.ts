import type { Bits, BoxType, FilterField, FilterRegister } from "../uncore/definitions.js";
import { HOME_MESSAGES, LINK_MESSAGES, MESSAGE_CLASSES, RING_OPCODES } from "./opcodes.js";

const CONTROL = {
  ev_sel: [7, 0],
  umask: [15, 8],
  edge_det: [18, 18],
  invert: [23, 23],
  thresh: [31, 24],
} satisfies Record<string, Bits>;
const NO_FILTERS = { filterRegisters: [], filters: {} };

function pciBox(
  deviceIds: number[],
  counters: number,
  bits: number,
  resets: boolean,
): Omit<BoxType, "name" | "pmu" | "intelPrefix"> {
  return {
    mostPerSocket: deviceIds.length,
    clock: "uclk",
    access: { kind: "pci", deviceIds },
    counters: { count: counters, bits, control: 0xd8, value: 0xa0 },
    boxControl: { address: 0xf4, resets },
    controlFields: CONTROL,
    ...NO_FILTERS,
  };
}

export const UBOX: BoxType = {
  name: "UBox",
  pmu: "uncore_ubox",
  intelPrefix: "U",
  mostPerSocket: 1,
  clock: "uclk",
  access: { kind: "msr", stride: 0 },
  counters: { count: 2, bits: 44, control: 0xc10, value: 0xc16 },
  fixedCounter: { bits: 48, control: 0xc08, value: 0xc09 },
  controlFields: { ...CONTROL, thresh: [28, 24] },
  ...NO_FILTERS,
};

/** A register whose fields are the box's filters, and are `filter_<field>` to perf. */
function soleFilter(name: string, address: number, fields: Record<string, Bits>): FilterRegister {
  const formats = Object.fromEntries(Object.entries(fields).map(([field, bits]) => [`filter_${field}`, bits]));
  return { name, shortName: "FILTER", address, fields, perf: { word: "config1", shift: 0, formats } };
}

const inFilter = (bits: Bits, example: string, rest: Partial<FilterField> = {}): FilterField => ({
  parts: [{ register: "FILTER", bits }],
  example,
  ...rest,
});

const CBO_FILTER = { tid: [4, 0], nid: [17, 10], state: [22, 18], opc: [31, 23] } as const;

export const CBO: BoxType = {
  name: "CBo",
  repeatsCounter0: true,
  pmu: "uncore_cbox",
  intelPrefix: "C",
  mostPerSocket: 8,
  clock: "uclk",
  access: { kind: "msr", stride: 0x20 },
  counters: { count: 4, bits: 44, control: 0xd10, value: 0xd16 },
  boxControl: { address: 0xd04, resets: true },
  controlFields: { ...CONTROL, tid_en: [19, 19] },
  filterRegisters: [soleFilter("Cn_MSR_PMON_BOX_FILTER", 0xd14, CBO_FILTER)],
  filters: {
    tid: inFilter(CBO_FILTER.tid, "tid=0", { names: { PCIe: 0x1e } }),
    nid: inFilter(CBO_FILTER.nid, "nid=my_node", { isMask: true }),
    state: inFilter(CBO_FILTER.state, "state=ALL", { isMask: true, names: { I: 1, S: 2, E: 4, M: 8, F: 16, ALL: 31 } }),
    opc: inFilter(CBO_FILTER.opc, "opc=DRd", { names: RING_OPCODES }),
  },
};

const BANDS = { band0: [7, 0], band1: [15, 8], band2: [23, 16], band3: [31, 24] } as const;

export const PCU: BoxType = {
  name: "PCU",
  linuxDropsExtension: true,
  pmu: "uncore_pcu",
  intelPrefix: "P",
  mostPerSocket: 1,
  clock: "PCU",
  access: { kind: "msr", stride: 0 },
  counters: { count: 4, bits: 48, control: 0xc30, value: 0xc36 },
  boxControl: { address: 0xc24, resets: true },
  controlFields: {
    ev_sel: [7, 0],
    occ_sel: [15, 14],
    edge_det: [18, 18],
    ev_sel_ext: [21, 21],
    invert: [23, 23],
    thresh: [28, 24],
    occ_invert: [30, 30],
    occ_edge: [31, 31],
  },
  filterRegisters: [soleFilter("PCU_MSR_PMON_BOX_FILTER", 0xc34, BANDS)],
  filters: Object.fromEntries(Object.entries(BANDS).map(([band, bits]) => [band, inFilter(bits, `${band}=20`)])),
};

const haMatch = (shortName: string, address: number, fields: Record<string, Bits>): FilterRegister => ({
  name: `HA_PCI_PMON_BOX_${shortName}`,
  shortName,
  address,
  fields,
  perf: null,
});

export const HA: BoxType = {
  name: "HA",
  pmu: "uncore_ha",
  intelPrefix: "H",
  ...pciBox([0x3c46], 4, 48, false),
  filterRegisters: [
    haMatch("ADDRMATCH0", 0x40, { lo_addr: [31, 6] }),
    haMatch("ADDRMATCH1", 0x44, { hi_addr: [13, 0] }),
    haMatch("OPCODEMATCH", 0x48, { opc: [5, 0] }),
  ],
  filters: {
    addr: {
      parts: [
        { register: "ADDRMATCH0", bits: [31, 6], from: 6 },
        { register: "ADDRMATCH1", bits: [13, 0], from: 32 },
      ],
      example: "addr=0x100000000",
    },
    opc: { parts: [{ register: "OPCODEMATCH", bits: [5, 0] }], names: HOME_MESSAGES, example: "opc=RdData" },
  },
};

export const IMC: BoxType = {
  name: "iMC",
  pmu: "uncore_imc",
  intelPrefix: "M",
  ...pciBox([0x3cb0, 0x3cb1, 0x3cb4, 0x3cb5], 4, 48, false),
  clock: "DRAM",
  fixedCounter: { bits: 48, control: 0xf0, value: 0xd0 },
};

const PACKET_FIELDS = [
  { vnw: [4, 3], opc: [8, 5], mc: [12, 9], dnid: [17, 13], rnid_4: [31, 31] },
  { rnid_3_0: [3, 0], rds: [19, 16] },
] as const;

function packetRegister(kind: "MATCH" | "MASK", half: 0 | 1, address: number): FilterRegister {
  const shortName = `${kind}${half}`;
  const perf = {
    word: kind === "MATCH" ? "config1" : "config2",
    shift: 32 * half,
    formats: { [shortName.toLowerCase()]: [31, 0] },
  } as const;
  return { name: `Q_Py_PCI_PMON_PKT_${shortName}`, shortName, address, fields: PACKET_FIELDS[half], perf };
}

/** Sets a field of the match register, and all its bits in the mask. */
const matched = (half: 0 | 1, bits: Bits, from = 0): FilterField["parts"] => [
  { register: `MATCH${half}`, bits, from },
  { register: `MASK${half}`, bits, fill: true },
];

export const QPI: BoxType = {
  name: "QPI",
  alwaysAll: true,
  pmu: "uncore_qpi",
  intelPrefix: "Q",
  ...pciBox([0x3c41, 0x3c42], 4, 48, true),
  clock: "QPI",
  access: { kind: "pci", deviceIds: [0x3c41, 0x3c42], filterDeviceIds: [0x3c86, 0x3c96] },
  controlFields: { ...CONTROL, ev_sel_ext: [21, 21] },
  filterRegisters: [
    packetRegister("MATCH", 0, 0x228),
    packetRegister("MATCH", 1, 0x22c),
    packetRegister("MASK", 0, 0x238),
    packetRegister("MASK", 1, 0x23c),
  ],
  filters: {
    message: { parts: matched(0, [12, 5]), names: LINK_MESSAGES, example: "message=RdData" },
    mc: { parts: matched(0, [12, 9]), names: MESSAGE_CLASSES, example: "mc=DRS" },
    opc: { parts: matched(0, [8, 5]), example: "opc=0" },
    vnw: { parts: matched(0, [4, 3]), example: "vnw=0" },
    dnid: { parts: matched(0, [17, 13]), example: "dnid=0" },
    rnid: { parts: [...matched(1, [3, 0]), ...matched(0, [31, 31], 4)], example: "rnid=0" },
    rds: { parts: matched(1, [19, 16]), names: { I: 0, F: 1, S: 2, E: 4, M: 8 }, example: "rds=M" },
  },
};

export const R2PCIE: BoxType = {
  name: "R2PCIe",
  pmu: "uncore_r2pcie",
  intelPrefix: "R2",
  ...pciBox([0x3c43], 4, 44, true),
};
export const R3QPI: BoxType = {
  name: "R3QPI",
  alwaysAll: true,
  pmu: "uncore_r3qpi",
  intelPrefix: "R3",
  ...pciBox([0x3c44, 0x3c45], 3, 44, true),
};

/** The function that tells which socket its bus belongs to: its node id, and three bits for each package's node id. */
export const NODE_MAP = { deviceId: 0x3ce0, nodeId: 0x40, packages: 0x54 };

/** Each QPI port's link status. Codes 2 to 7 in the low three bits mean 4 + 0.8 × code GT/s. */
export const QPI_RATE = { deviceIds: [0x3c80, 0x3c90], address: 0xd4 };
