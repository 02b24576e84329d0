import type { BoxType } from "../uncore/definitions.js";
import type { NodeIds } from "../uncore/uncore-event.js";

/** The MSRs of a CPU, 64 bits each, or the configuration space of a PCI function, 32 bits at a time. */
export type Location = { kind: "msr"; cpu: number } | { kind: "pci"; device: string };

/** All that the direct driver needs of hardware. */
export interface RegisterPort {
  read(location: Location, address: number): bigint;
  write(location: Location, address: number, value: bigint): void;
  nowNs(): bigint;
}

export interface Box {
  type: BoxType;
  /** As Linux names its PMU. */
  name: string;
  index: number;
  socket: number;
  location: Location;
  /** Null where the filters are hidden or out of reach. */
  filterLocation: Location | null;
}

/** The boxes that a host really has. */
export interface UncoreLayout {
  boxes: Box[];
  nodeIds: NodeIds;
  /** One CPU of each core. */
  cores: { cpu: number; socket: number }[];
}

export interface Register {
  /** Unique within its box. */
  name: string;
  location: Location;
  address: number;
}

export interface CounterRegisters {
  control: Register;
  /** One MSR, or the low and the high half. */
  value: Register[];
  bits: number;
}

function registerAt({ type: { access }, index, location }: Box, name: string, address: number): Register {
  return { name, location, address: address + (access.kind === "msr" ? index * access.stride : 0) };
}

function counterAt(
  box: Box,
  name: (kind: string) => string,
  control: number,
  value: number,
  bits: number,
): CounterRegisters {
  const low = registerAt(box, name("CTR"), value);
  const halves = box.location.kind === "msr" ? [low] : [low, registerAt(box, `${low.name}_HIGH`, value + 4)];
  return { control: registerAt(box, name("CTL"), control), value: halves, bits };
}

/** A general counter's registers, or for null the fixed counter's. */
export function counterRegisters(box: Box, counter: number | null): CounterRegisters {
  const { counters, fixedCounter } = box.type;
  if (counter === null ? !fixedCounter : counter >= counters.count)
    throw new RangeError(`${box.name} has no counter ${counter ?? "FIXED"}`);
  if (counter === null && fixedCounter)
    return counterAt(box, (kind) => `FIXED_${kind}`, fixedCounter.control, fixedCounter.value, fixedCounter.bits);
  const number = counter ?? 0;
  const [controlStep, valueStep] = box.location.kind === "msr" ? [1, 1] : [4, 8];
  return counterAt(
    box,
    (kind) => `${kind}${number}`,
    counters.control + controlStep * number,
    counters.value + valueStep * number,
    counters.bits,
  );
}

export function allCounters(box: Box): CounterRegisters[] {
  const general = Array.from({ length: box.type.counters.count }, (_, counter) => counter);
  return [...general, ...(box.type.fixedCounter ? [null] : [])].map((counter) => counterRegisters(box, counter));
}

export function boxControl(box: Box): Register | undefined {
  return box.type.boxControl && registerAt(box, "BOX_CTL", box.type.boxControl.address);
}

export function filterRegisters(box: Box): Register[] {
  const location = box.filterLocation;
  return location
    ? box.type.filterRegisters.map(({ shortName, address }) => ({ ...registerAt(box, shortName, address), location }))
    : [];
}

/** Every register of a box that may ever be written. */
export function pmonRegisters(box: Box): Register[] {
  const counters = allCounters(box);
  return [
    ...filterRegisters(box),
    ...counters.map(({ control }) => control),
    ...counters.flatMap(({ value }) => value),
    boxControl(box) ?? [],
  ].flat();
}

/** A port that refuses to write anything but the layout's monitoring registers. */
export function guardPort(port: RegisterPort, { boxes }: UncoreLayout): RegisterPort {
  const key = (location: Location, address: number): string =>
    `${location.kind === "msr" ? location.cpu : location.device} ${address}`;
  const listed = new Set(boxes.flatMap(pmonRegisters).map(({ location, address }) => key(location, address)));
  return {
    read: (location, address) => port.read(location, address),
    nowNs: () => port.nowNs(),
    write(location, address, value) {
      if (!listed.has(key(location, address)))
        throw new RangeError(`${key(location, address)} is no monitoring register`);
      port.write(location, address, value);
    },
  };
}
