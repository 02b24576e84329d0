// The registers as Intel's guide gives them. They are not taken from pmon-core's catalogue, so that a wrong address or
// width in the catalogue shows as a wrong count.
import { GIGAHERTZ } from "../design.js";
import { CBO_EVENTS } from "./cbo-events.js";
import { type Events, clock } from "./event.js";
import { HA_EVENTS, IMC_EVENTS, R2PCIE_EVENTS } from "./memory-events.js";
import { QPI_EVENTS } from "./qpi-events.js";

export interface CounterDesign {
  control: number;
  value: number;
  bits: number;
  /** A fixed counter counts the box's clock, whatever event its control selects. */
  isFixed?: boolean;
}

export interface BoxDesign {
  counters: CounterDesign[];
  boxControl?: number;
  /** Whether the box control can reset the counters and their controls. */
  resets: boolean;
  filters: number[];
  gigahertz: number;
  events: Events;
}

const msrCounters = (count: number, control: number, value: number, bits: number): CounterDesign[] =>
  Array.from({ length: count }, (_, n) => ({ control: control + n, value: value + n, bits }));

function pciBox(count: number, bits: number, resets: boolean, events: Events): BoxDesign {
  const counters = Array.from({ length: count }, (_, n) => ({ control: 0xd8 + 4 * n, value: 0xa0 + 8 * n, bits }));
  return { counters, boxControl: 0xf4, resets, filters: [], gigahertz: GIGAHERTZ.uncore, events };
}

/** For each type of box, the function that gives its design from its index. */
export const BOX_DESIGNS: Partial<Record<string, (index: number) => BoxDesign>> = {
  UBox: () => ({
    counters: [...msrCounters(2, 0xc10, 0xc16, 44), { control: 0xc08, value: 0xc09, bits: 48, isFixed: true }],
    resets: false,
    filters: [],
    gigahertz: GIGAHERTZ.uncore,
    events: {},
  }),
  CBo: (index) => ({
    counters: msrCounters(4, 0xd10 + 0x20 * index, 0xd16 + 0x20 * index, 44),
    boxControl: 0xd04 + 0x20 * index,
    resets: true,
    filters: [0xd14 + 0x20 * index],
    gigahertz: GIGAHERTZ.uncore,
    events: CBO_EVENTS,
  }),
  PCU: () => ({
    counters: msrCounters(4, 0xc30, 0xc36, 48),
    boxControl: 0xc24,
    resets: true,
    filters: [0xc34],
    gigahertz: GIGAHERTZ.pcu,
    events: { 0x00: clock },
  }),
  HA: () => ({ ...pciBox(4, 48, false, HA_EVENTS), filters: [0x40, 0x44, 0x48] }),
  iMC() {
    const box = pciBox(4, 48, false, IMC_EVENTS);
    return {
      ...box,
      counters: [...box.counters, { control: 0xf0, value: 0xd0, bits: 48, isFixed: true }],
      gigahertz: GIGAHERTZ.dram,
    };
  },
  QPI: () => ({ ...pciBox(4, 48, true, QPI_EVENTS), filters: [0x228, 0x22c, 0x238, 0x23c], gigahertz: GIGAHERTZ.qpi }),
  R2PCIe: () => pciBox(4, 44, true, R2PCIE_EVENTS),
  R3QPI: () => pciBox(3, 44, true, { 0x01: clock }),
};
