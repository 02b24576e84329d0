// What Intel's servers have in common.
import { msr, pci } from "../addresses.js";
import {
  type Box,
  type BoxKind,
  type BoxLayout,
  type Sees,
  type TrafficEvent,
  type Uncore,
  atHome,
  boxesOf,
  counterRow,
  evenShares,
  field,
  received,
  sent,
} from "./server.js";

export const ENABLE = 1n << 22n;
/** With a threshold, inversion or edge detection a counter counts cycles, which the plugin does not model. */
const COUNTS_CYCLES = 0xff84_0000n;

/** Bit 21 is the ninth bit of the code, and the upper half of the register extends the unit mask. */
export const decode: BoxLayout["decode"] = (control) =>
  control & COUNTS_CYCLES
    ? null
    : {
        code: field(control, 0, 8) + 0x100 * field(control, 21, 1),
        umask: field(control, 8, 8) + 0x100 * field(control, 32, 32),
      };

/** Linux loads no uncore driver on a CPU whose CPUID reports a hypervisor. */
export const xeon = (model: number, stepping = 1): string =>
  `SandyBridge,model=${model},stepping=${stepping},-hypervisor`;

/** The three bits for the node of each package, in the UBox's map. */
export const NODE_MAP = 0o77777710;

/** From Skylake on, the UBox tells Linux which socket a bus belongs to. */
export const ubox = (deviceId: number, socket: number): Omit<Uncore, "boxes"> => ({
  functions: [{ address: pci(0, 0), deviceId }],
  words: [
    [pci(0, 0) + 0xc0, socket],
    [pci(0, 0) + 0xd4, NODE_MAP],
  ],
});

/** A box of Skylake or Ice Lake. */
export const meshLayout = (box: number, control: number, value: number, controlBytes: 4 | 8): BoxLayout => ({
  counters: counterRow(control, value, controlBytes),
  controlBytes,
  bits: 48,
  enable: ENABLE,
  boxControl: { offset: box, freeze: 1 << 8, resetControls: 1, resetCounters: 2 },
  decode,
});

export const CHAS = 4;
export const UPI_LINKS = 3;

/** The CHAs of Skylake and Ice Lake, by the MSR of each one's box control. */
export const meshChas = (msrOf: (index: number) => number): Box[] =>
  boxesOf("cha", meshLayout(0, 8, 64, 8), evenShares(CHAS), (index) => msr(msrOf(index)));

/**
 * An event whose occurrences fall into subevents, each of which counts if all of its unit mask's bits are set. The
 * plugin has no grounds to prefer one, so each takes an equal part, and a unit mask that lacks any bit counts too little.
 */
export function subevents(
  kind: BoxKind,
  code: number,
  umasks: readonly number[],
  sees: Sees,
  countsPerLine = 1,
): TrafficEvent[] {
  return umasks.map((bits) => ({
    kind,
    code,
    // The extension holds filters, so any other value there selects other requests.
    selectedBy: (umask) => (umask & bits) === bits && Math.floor(umask / 0x100) === bits >> 8,
    sees,
    countsPerLine: countsPerLine / umasks.length,
  }));
}

/** DATA (0x08) in each of a flit's three slots. Intel's metrics take nine such counts for a line. */
const DATA_SLOTS = [0x09, 0x0a, 0x0c];

/** TxL_FLITS and RxL_FLITS of the UPI links, and the CHA's REQUESTS. */
export const MESH_EVENTS = [
  ...subevents("upi", 0x02, DATA_SLOTS, sent, 9),
  ...subevents("upi", 0x03, DATA_SLOTS, received, 9),
  ...subevents("cha", 0x50, [0x01], atHome("read", "local")),
  ...subevents("cha", 0x50, [0x02], atHome("read", "remote")),
  ...subevents("cha", 0x50, [0x04], atHome("write", "local")),
  ...subevents("cha", 0x50, [0x08], atHome("write", "remote")),
];

/** IMC_READS_COUNT.NORMAL and IMC_WRITES_COUNT.FULL, which end with Emerald Rapids. */
export const CHA_TO_IMC_EVENTS = [
  ...subevents("cha", 0x59, [0x01], atHome("read")),
  ...subevents("cha", 0x5b, [0x01], atHome("write")),
];
