export type BoxKind = "QPI" | "HA" | "iMC" | "R2PCIe" | "R3QPI";

export interface Box {
  kind: BoxKind;
  /** The box's number among those of its kind on a socket. */
  index: number;
  bits: number;
  /** Whether the box control register has reset bits. */
  resets: boolean;
}

/** A PCI function on each socket's uncore bus. */
export interface FunctionSpec {
  /** Device and function, in hexadecimal as QEMU takes them. */
  slot: string;
  deviceId: number;
  /** Set for the functions that count. */
  box?: Box;
}

const box = (
  slot: string,
  deviceId: number,
  kind: BoxKind,
  index: number,
  bits: number,
  resets: boolean,
): FunctionSpec => ({
  slot,
  deviceId,
  box: { kind, index, bits, resets },
});

export const NODE_MAP_DEVICE = 0x3ce0;
export const LINK_DEVICES = [0x3c80, 0x3c90];

/** This table is independent of the product's tables, so that the tests can find a mistake in those. */
export const UNCORE_FUNCTIONS: readonly FunctionSpec[] = [
  // QPI: link status, counters, match and mask.
  { slot: "8.0", deviceId: 0x3c80 },
  box("8.2", 0x3c41, "QPI", 0, 48, true),
  { slot: "8.6", deviceId: 0x3c86 },
  { slot: "9.0", deviceId: 0x3c90 },
  box("9.2", 0x3c42, "QPI", 1, 48, true),
  { slot: "9.6", deviceId: 0x3c96 },
  { slot: "b.0", deviceId: NODE_MAP_DEVICE },
  // The home agent. A device is found only if it has a function 0.
  { slot: "e.0", deviceId: 0x3ca0 },
  box("e.1", 0x3c46, "HA", 0, 48, false),
  // Four memory channels.
  box("10.0", 0x3cb0, "iMC", 0, 48, false),
  box("10.1", 0x3cb1, "iMC", 1, 48, false),
  box("10.4", 0x3cb4, "iMC", 2, 48, false),
  box("10.5", 0x3cb5, "iMC", 3, 48, false),
  // R2PCIe and two R3QPI links.
  { slot: "13.0", deviceId: 0x3ce4 },
  box("13.1", 0x3c43, "R2PCIe", 0, 44, true),
  box("13.5", 0x3c44, "R3QPI", 0, 44, true),
  box("13.6", 0x3c45, "R3QPI", 1, 44, true),
];
