// One address space holds all of a socket's uncore registers. module/uncore_window.c is compiled with these offsets.
export const WINDOW = {
  VENDOR: 0x1234,
  DEVICE: 0x0b0c,
  SOCKET_BYTES: 16 * 2 ** 20,
  CONFIG: 0,
  MSRS: 0x10_0000,
  CPUID: 0x18_0000,
  /** The PCI domain and each socket's bus, on which the uncore's functions appear. */
  DOMAIN: 1,
  FIRST_BUS: 0x10,
  BUSES_PER_SOCKET: 0x40,
} as const;

export const DISCOVERY_TABLE = 0x20_0000;
/** Ice Lake gives its memory controllers' base in units of 8 MiB. */
export const MMIO = 0x80_0000;

export const CONFIG_SPACE_BYTES = 4096;

/** The start of a PCI function's configuration space. */
export const pci = (device: number, fn: number): number => WINDOW.CONFIG + (8 * device + fn) * CONFIG_SPACE_BYTES;

/** An MSR takes 8 bytes. Intel's numbers and AMD's never meet in one guest, so their low 16 bits tell them apart. */
export const msr = (index: number): number => WINDOW.MSRS + 8 * (index & 0xffff);
