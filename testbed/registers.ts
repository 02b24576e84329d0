import { CONFIG_SPACE_BYTES, WINDOW } from "./addresses.js";
import type { Box, PciFunction, Uncore } from "./servers/server.js";

/** Returns the count, at the time of the snapshot, of a counter that has always run with this control word. */
type Snapshot = (control: bigint) => number;

/** Takes a snapshot of one box. */
export type CountSource = (socket: number, box: Box) => Snapshot;

const HEADER_BYTES = 0x40;
const DEVICE_BYTES = 8 * CONFIG_SPACE_BYTES;
const PLACEHOLDER_ID = 0x0001;

/** A device is found only if it has a function 0. */
export function withFirstFunctions(functions: readonly PciFunction[]): PciFunction[] {
  const firsts = functions.map(({ address }) => ({
    address: address - (address % DEVICE_BYTES),
    deviceId: PLACEHOLDER_ID,
  }));
  const byAddress = new Map([...firsts, ...functions].map((fn) => [fn.address, fn]));
  return [...byAddress.values()].sort((a, b) => a.address - b.address);
}

/** All of one socket's uncore registers, at the addresses of addresses.ts. */
export class Registers {
  readonly #bytes = Buffer.alloc(WINDOW.SOCKET_BYTES);
  readonly #functions = new Set<number>();
  /** The box that each 32-bit word belongs to. */
  readonly #boxes = new Map<number, Box>();
  readonly #snapshots = new Map<Box, Snapshot>();

  /** `pciClass` is the class and subclass of every PCI function. */
  constructor(
    private readonly socket: number,
    { functions, boxes, words }: Uncore,
    pciClass: number,
    private readonly countsOf: CountSource,
  ) {
    for (const { address, deviceId } of withFirstFunctions(functions)) {
      this.#functions.add(address);
      this.#bytes.writeUInt16LE(0x8086, address);
      this.#bytes.writeUInt16LE(deviceId, address + 2);
      this.#bytes.writeUInt16LE(pciClass, address + 0x0a);
      this.#bytes.writeUInt8(0x80, address + 0x0e); // One of several functions.
    }
    for (const [address, value] of words) this.#bytes.writeUInt32LE(value, address);
    for (const box of boxes) {
      const { counters, controlBytes, boxControl } = box.layout;
      const offsets = counters.flatMap(({ control, value }) => [control, control + controlBytes - 4, value, value + 4]);
      for (const offset of [...offsets, ...(boxControl ? [boxControl.offset] : [])])
        this.#boxes.set(box.address + offset, box);
    }
  }

  #load(address: number, length: number): bigint {
    return length === 8 ? this.#bytes.readBigUInt64LE(address) : BigInt(this.#bytes.readUIntLE(address, length));
  }

  #store(address: number, length: number, value: bigint): void {
    if (length === 8) this.#bytes.writeBigUInt64LE(value, address);
    else this.#bytes.writeUIntLE(Number(BigInt.asUintN(8 * length, value)), address, length);
  }

  /** Adds to the running counters of the box at an address what they have counted since it was last accessed. */
  #catchUp(address: number): Box | undefined {
    const box = this.#boxes.get(address - (address % 4));
    if (!box) return undefined;
    const [before, now] = [this.#snapshots.get(box), this.countsOf(this.socket, box)];
    this.#snapshots.set(box, now);
    const { counters, controlBytes, bits, enable = -1n, boxControl: whole } = box.layout;
    const isFrozen = whole && (this.#bytes.readUInt32LE(box.address + whole.offset) & whole.freeze) === whole.freeze;
    if (!before || isFrozen) return box;
    for (const counter of counters) {
      const control = this.#load(box.address + counter.control, controlBytes);
      if (!(control & enable)) continue;
      const value = this.#load(box.address + counter.value, 8) + BigInt(now(control) - before(control));
      this.#store(box.address + counter.value, 8, BigInt.asUintN(bits, value));
    }
    return box;
  }

  read(address: number, length: number): bigint {
    const isAbsentFunction = address < WINDOW.MSRS && !this.#functions.has(address - (address % CONFIG_SPACE_BYTES));
    if (isAbsentFunction) return BigInt.asUintN(8 * length, -1n);
    this.#catchUp(address);
    return this.#load(address, length);
  }

  write(address: number, length: number, value: bigint): void {
    if (address < WINDOW.MSRS && address % CONFIG_SPACE_BYTES < HEADER_BYTES) return;
    const box = this.#catchUp(address);
    const whole = box?.layout.boxControl;
    if (!box || !whole || address !== box.address + whole.offset) {
      this.#store(address, length, value);
      return;
    }
    // The reset bits clear themselves.
    const [controls, counts] = [BigInt(whole.resetControls ?? 0), BigInt(whole.resetCounters ?? 0)];
    this.#store(address, length, value & ~(controls | counts));
    for (const counter of box.layout.counters) {
      if (value & controls) this.#store(box.address + counter.control, box.layout.controlBytes, 0n);
      if (value & counts) this.#store(box.address + counter.value, 8, 0n);
    }
  }
}
