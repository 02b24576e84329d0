import { HostError, elementAt, hex } from "@pmon-bench/pmon-core";
import type { Fault } from "../faults.js";
import { Tally } from "../hardware/tally.js";
import type { BoxDesign, CounterDesign } from "./box-designs.js";
import type { Activity } from "./event.js";
import { incrementOf } from "./threshold.js";

const ENABLE = 1 << 22;
const RESET_ONE = 1 << 17;
const EXTENSION = 1 << 21;
const FROZEN = (1 << 16) | (1 << 8);
const RESET_CONTROLS = 1;
const RESET_COUNTERS = 2;
const REPEAT_COUNTER_0 = 0x1f;
const HALF = 2 ** 32;
const EMPTY_TALLIES = [new Tally(), new Tally()];

interface Counter extends CounterDesign {
  setting: number;
  /** The count includes a fraction. It is NaN once the counter has run with a setting that is not modelled. */
  count: number;
}

export interface Register {
  read(): number;
  write(value: number): void;
}

/** One box's monitoring registers. */
export class PmonBox {
  readonly #counters: Counter[];
  readonly #filters: number[];
  #boxControl = 0;

  constructor(
    private readonly design: BoxDesign,
    private readonly place: { type: string; index: number; socket: number },
    private readonly fault: Partial<Fault>,
  ) {
    this.#counters = design.counters.map((counter) => ({ ...counter, setting: 0, count: 0 }));
    this.#filters = design.filters.map(() => 0);
  }

  #activity({ setting, isFixed }: Counter, tallies: readonly Tally[], cycles: number): Activity | undefined {
    if (isFixed) return { total: cycles };
    const { place, fault } = this;
    const repeats = place.type === "CBo" && (setting & 0xff) === REPEAT_COUNTER_0;
    const control = repeats ? elementAt(this.#counters, 0).setting : setting;
    const written = (control >>> 8) & 0xff;
    const umask = fault.crossedMask ? (written & 0xf0) | ((written & 3) << 2) | ((written >> 2) & 3) : written;
    const socket = fault.crossedSockets ? 1 - place.socket : place.socket;
    const [tally, peer] = [elementAt(tallies, socket), elementAt(tallies, 1 - socket)];
    const event = this.design.events[(control & 0xff) | (control & EXTENSION ? 0x100 : 0)];
    return event?.({ ...place, umask, control, filters: this.#filters, fault, tally, peer, cycles });
  }

  #notModelled({ setting }: Counter): HostError {
    const filters = this.#filters.filter(Boolean).map((filter) => `, filter ${hex(BigInt(filter))}`);
    return new HostError(
      `This is not modelled: ${this.place.type} event ${hex(BigInt(setting & 0xff))}, unit mask ${hex(BigInt((setting >>> 8) & 0xff))}${filters.join("")}. docs/model.md lists the modelled events.`,
    );
  }

  /** The counters that are enabled, unless the box is frozen. */
  get #running(): Counter[] {
    return (this.#boxControl & FROZEN) === FROZEN ? [] : this.#counters.filter(({ setting }) => setting & ENABLE);
  }

  get isCounting(): boolean {
    return this.#running.length > 0;
  }

  /** Adds what happened during a run to the counters that are running. */
  count(tallies: readonly Tally[], ns: number): void {
    const cycles = ns * this.design.gigahertz;
    for (const counter of this.#running) {
      const activity = this.#activity(counter, tallies, cycles);
      const increment = activity ? incrementOf(counter.setting, activity, cycles) : NaN;
      const factor = counter.isFixed ? 1 : (this.fault.gain ?? 1);
      counter.count = (counter.count + factor * increment) % 2 ** (this.fault.bits ?? counter.bits);
    }
  }

  #controlRegister(counter: Counter): Register {
    return {
      read: () => counter.setting,
      write: (value) => {
        const wanted = { ...counter, setting: (value & ~RESET_ONE) >>> 0 };
        if (value & ENABLE && !this.#activity(wanted, EMPTY_TALLIES, 0)) throw this.#notModelled(wanted);
        counter.setting = wanted.setting;
        if (value & RESET_ONE) counter.count = 0;
      },
    };
  }

  #valueRegisters(counter: Counter, inHalves: boolean): [number, Register][] {
    const read = (): number => {
      if (Number.isNaN(counter.count)) throw this.#notModelled(counter);
      return Math.floor(counter.count);
    };
    const write = (value: number): void => void (counter.count = value % 2 ** counter.bits);
    if (!inHalves) return [[counter.value, { read, write }]];
    const low = (): number => (counter.count || 0) % HALF;
    return [
      [counter.value, { read: () => read() % HALF, write: (value) => write((counter.count || 0) - low() + value) }],
      [counter.value + 4, { read: () => Math.floor(read() / HALF), write: (value) => write(value * HALF + low()) }],
    ];
  }

  #writeBoxControl(value: number): void {
    this.#boxControl = (value & FROZEN) | (this.fault.staysFrozen ? FROZEN : 0);
    if (!this.design.resets) return;
    for (const counter of this.#counters) {
      if (value & RESET_CONTROLS) counter.setting = 0;
      if (value & RESET_COUNTERS) counter.count = 0;
    }
  }

  /** Returns the registers with their addresses. In PCI configuration space a counter takes two 32-bit registers. */
  registers(inHalves: boolean): [number, Register][] {
    const { boxControl, filters } = this.design;
    const registers = [
      ...this.#counters.flatMap((counter): [number, Register][] => [
        [counter.control, this.#controlRegister(counter)],
        ...this.#valueRegisters(counter, inHalves),
      ]),
      ...filters.map((address, index): [number, Register] => [
        address,
        { read: () => elementAt(this.#filters, index), write: (value) => void (this.#filters[index] = value) },
      ]),
    ];
    if (boxControl !== undefined)
      registers.push([boxControl, { read: () => this.#boxControl, write: (value) => this.#writeBoxControl(value) }]);
    return registers;
  }
}
