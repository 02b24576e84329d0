// From Sapphire Rapids on, a table in MMIO tells Linux which boxes a socket has, and where.
import { DISCOVERY_TABLE, MMIO, WINDOW, msr, pci } from "../addresses.js";
import { CHAS, UPI_LINKS, decode, ubox } from "./intel.js";
import {
  type Box,
  type BoxKind,
  type BoxLayout,
  type SocketSpec,
  type Uncore,
  counterRow,
  evenShares,
  upTo,
} from "./server.js";

export interface UnitType {
  /** The type's number in the table. */
  type: number;
  access: "msr" | "mmio" | "pci";
  /** A type without a kind is only listed, and counts nothing. */
  kind?: BoxKind;
  shares: readonly number[];
  /** The address of a unit's box control. */
  addressOf(index: number): number;
  deviceId?: number;
}

/** In the table's units, which for MSRs are registers and otherwise bytes. */
const ACCESS = {
  msr: { code: 0, control: 2, value: 8, bytes: 8, controlBytes: 8 },
  mmio: { code: 1, control: 0x40, value: 8, bytes: 1, controlBytes: 4 },
  pci: { code: 2, control: 0x38, value: 8, bytes: 1, controlBytes: 8 },
} as const;

const BITS = 48;
const COUNTERS = 4;
const ENTRY_WORDS = 8;
const TABLE_FUNCTION = { address: pci(0, 1), deviceId: 0x09a7 };
export const PCI_BOX_CONTROL = 0x318;

/** The types that Sapphire and Granite Rapids share. */
export const commonUnits = (channels: readonly number[]): UnitType[] => [
  { type: 0, access: "msr", kind: "cha", shares: evenShares(CHAS), addressOf: (index) => msr(0x2000 + 0x10 * index) },
  // IIO, IRP and PCU.
  { type: 1, access: "msr", shares: evenShares(3), addressOf: (index) => msr(0x3000 + 0x10 * index) },
  { type: 2, access: "msr", shares: evenShares(3), addressOf: (index) => msr(0x3400 + 0x10 * index) },
  { type: 4, access: "msr", shares: [1], addressOf: () => msr(0x2fc0) },
  { type: 6, access: "mmio", kind: "imc", shares: channels, addressOf: (index) => MMIO + 0x8000 * index },
  {
    ...{ type: 8, access: "pci", kind: "upi", deviceId: 0x3241, shares: evenShares(UPI_LINKS) },
    addressOf: (index) => pci(1 + index, 1) + PCI_BOX_CONTROL,
  },
];

function layoutOf({ access }: UnitType): BoxLayout {
  const { control, value, bytes, controlBytes } = ACCESS[access];
  return {
    counters: counterRow(control * bytes, value * bytes, controlBytes, COUNTERS),
    controlBytes,
    bits: BITS,
    boxControl: { offset: 0, freeze: 1, resetControls: 1 << 8, resetCounters: 1 << 9 },
    decode,
  };
}

/** An MSR's number, a physical address, or a PCI domain, bus, function and offset. */
function tableAddress({ access }: UnitType, address: number, { socket, base }: SocketSpec): number {
  if (access === "msr") return (address - WINDOW.MSRS) / 8;
  if (access === "mmio") return base + address;
  const bus = WINDOW.FIRST_BUS + WINDOW.BUSES_PER_SOCKET * socket;
  return (WINDOW.DOMAIN << 28) + (bus << 20) + address - WINDOW.CONFIG;
}

/** The table is made of 32-bit words: one entry for the whole socket, and then one for each unit. */
function tableWords(types: readonly UnitType[], socket: SocketSpec): Uncore["words"] {
  const units = types.flatMap((unit) => {
    const { code, control, value } = ACCESS[unit.access];
    return upTo(unit.shares.length).map((index) => [
      COUNTERS + (control << 8) + (BITS << 16) + (value << 24),
      code * 2 ** 30,
      tableAddress(unit, unit.addressOf(index), socket),
      0,
      unit.type + (index << 16),
    ]);
  });
  const globalControlMsr = 0x2ff0;
  const entries = [[((ENTRY_WORDS / 2) << 8) + (units.length << 16), 0, globalControlMsr], ...units];
  return entries.flatMap((words, entry) =>
    words.map((word, index) => [DISCOVERY_TABLE + 4 * (ENTRY_WORDS * entry + index), word] as const),
  );
}

export function discoveredUncore(allTypes: readonly UnitType[], socket: SocketSpec): Uncore {
  const types = allTypes.filter(({ kind }) => !(kind && socket.hides(kind)));
  const units = types.flatMap((type) =>
    type.shares.map((share, index) => ({ type, share, index, address: type.addressOf(index) })),
  );
  const { functions, words } = ubox(0x3250, socket.socket);
  return {
    functions: [
      ...functions,
      TABLE_FUNCTION,
      ...units.flatMap(({ type: { deviceId }, address }) =>
        deviceId === undefined ? [] : { address: address - PCI_BOX_CONTROL, deviceId },
      ),
    ],
    boxes: units.flatMap(({ type, ...box }): Box[] =>
      type.kind ? [{ ...box, kind: type.kind, layout: layoutOf(type) }] : [],
    ),
    words: [
      ...words,
      // BAR 0, and a vendor-specific extended capability which says that it leads to the PMON table.
      [TABLE_FUNCTION.address + 0x10, socket.base + DISCOVERY_TABLE],
      [TABLE_FUNCTION.address + 0x100, 0x0001_0023],
      [TABLE_FUNCTION.address + 0x108, 1],
      // Linux trusts this count of CHAs over the table's.
      [msr(0x2ffe), CHAS],
      ...tableWords(types, socket),
    ],
  };
}

/** A kind of CAS command counts only with a pseudo-channel's bit, which is 0x40 or 0x80. */
const onBothHalves = (kinds: readonly number[]): number[] => kinds.flatMap((kind) => [kind | 0x40, kind | 0x80]);

/** RD_REG, RD_PRE_REG, RD_UNDERFILL and RD_PRE_UNDERFILL. */
export const DDR5_READS = onBothHalves([0x01, 0x02, 0x04, 0x08]);
/** WR_NONPRE and WR_PRE. */
export const DDR5_WRITES = onBothHalves([0x10, 0x20]);
