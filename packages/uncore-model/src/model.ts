import {
  HostError,
  type Location,
  type RegisterPort,
  SNBEP,
  type UncoreLayout,
  hex,
  nominalLayout,
} from "@pmon-bench/pmon-core";
import { type Behaviour, E5_2680 } from "./behaviour.js";
import { type FaultName, behaviourOf, faultOfBox } from "./faults.js";
import { Background } from "./hardware/background.js";
import { type Agent, Simulator, type Progress } from "./hardware/simulator.js";
import { Hierarchy } from "./hardware/hierarchy.js";
import { MemoryMap, type Region, framesOf } from "./hardware/memory-map.js";
import { BOX_DESIGNS } from "./pmon/box-designs.js";
import { PmonBox, type Register } from "./pmon/pmon-box.js";
import { Random } from "./random.js";

export interface ModelOptions {
  seed?: number | undefined;
  /** Each socket's mean background traffic, in bytes per second. */
  noise?: number | undefined;
  faults?: readonly FaultName[] | undefined;
  behaviour?: Partial<Behaviour> | undefined;
}

/** This is about an idle server's background traffic. */
const DEFAULT_NOISE = 10e6;

const keyOf = (location: Location, address: number): string =>
  `${location.kind === "msr" ? location.cpu : location.device} ${address}`;

/** A simulated two-socket E5-2680. It sees only addresses and register writes, never kernels, expected traffic or formulas. */
export class UncoreModel implements RegisterPort {
  readonly memory: MemoryMap;
  /** The boxes that a driver would find. */
  readonly layout: UncoreLayout;
  readonly #hierarchy: Hierarchy;
  readonly #simulator: Simulator;
  readonly #boxes: PmonBox[] = [];
  readonly #registers = new Map<string, Register>();

  constructor({ seed = 1, noise = DEFAULT_NOISE, faults = [], behaviour }: ModelOptions = {}) {
    const random = new Random(seed);
    this.memory = new MemoryMap(random.below(2 ** 22));
    this.#hierarchy = new Hierarchy(random, { ...E5_2680, ...behaviour, ...behaviourOf(faults) });
    this.#simulator = new Simulator(this.#hierarchy, new Background(noise, this.memory, random));
    const nominal = nominalLayout(SNBEP);
    this.layout = { ...nominal, boxes: [] };
    for (const box of nominal.boxes) {
      const place = { type: box.type.name, index: box.index, socket: box.socket };
      const [design, fault] = [BOX_DESIGNS[place.type]?.(place.index), faultOfBox(faults, place)];
      if (!design || fault.hidden) continue;
      const pmonBox = new PmonBox(design, place, fault);
      this.#boxes.push(pmonBox);
      this.layout.boxes.push(box);
      for (const [address, register] of pmonBox.registers(box.location.kind === "pci"))
        this.#registers.set(keyOf(box.location, address), register);
    }
  }

  /** Simulated time passes only in this call. With no agents, the server idles. */
  run(agents: readonly Agent[], durationNs: number): Progress[] {
    const startNs = this.#simulator.nowNs;
    const { tallies } = this.#hierarchy;
    for (const tally of tallies) tally.clear();
    this.#hierarchy.isCounted = this.#boxes.some((box) => box.isCounting);
    const progress = this.#simulator.run(agents, durationNs);
    for (const box of this.#boxes) box.count(tallies, this.#simulator.nowNs - startNs);
    return progress;
  }

  /** Drops some ranges' lines from every cache. It takes no time, and no counter sees its write-backs. */
  flush(ranges: readonly { region: Region; offset: number; bytes: number }[]): void {
    this.#hierarchy.flush(framesOf(ranges));
  }

  #register(location: Location, address: number): Register {
    const register = this.#registers.get(keyOf(location, address));
    if (register) return register;
    throw new HostError(
      `Register ${hex(BigInt(address))} is not modelled. docs/model.md lists the modelled boxes and events.`,
    );
  }

  read(location: Location, address: number): bigint {
    return BigInt(this.#register(location, address).read());
  }

  write(location: Location, address: number, value: bigint): void {
    this.#register(location, address).write(Number(value));
  }

  nowNs(): bigint {
    return BigInt(Math.round(this.#simulator.nowNs));
  }
}
