import { type Box, type FunctionSpec, LINK_DEVICES, NODE_MAP_DEVICE } from "./uncore-functions.js";

const HEADER_BYTES = 0x40;
const BOX_CONTROL = 0xf4;
const FROZEN = (1 << 16) | (1 << 8);
const ENABLED = 1 << 22;
const EXTENSION = 1 << 21;
const COUNTERS = [
  ...[0, 1, 2, 3].map((index) => ({ value: 0xa0 + 8 * index, control: 0xd8 + 4 * index })),
  { value: 0xd0, control: 0xf0 },
];

/** Returns the count, at the time of the snapshot, of a counter that has always run with this control word. */
export type Snapshot = (control: number) => number;

/** Takes a snapshot of one box. */
export type CountSource = () => Snapshot;

/**
 * Counts per second for an enabled counter. No traffic is involved: the rate only tells which event was selected, on
 * which socket and in which box.
 */
export function emulatedRate(control: number, socket: number, boxIndex: number): number {
  const selection = (control & 0xffff) + (control & EXTENSION ? 0x10000 : 0);
  return (selection + 1) * 1000 * (socket + 1) * (1 + boxIndex / 4);
}

/** Counts that rise with time, at `emulatedRate`. */
export function steadyCounts(socket: number, box: Box): CountSource {
  return () => {
    const ms = performance.now();
    return (control) => Math.floor((emulatedRate(control, socket, box.index) * ms) / 1000);
  };
}

/** The configuration space of one uncore PCI function. */
export class ConfigSpace {
  readonly #bytes = Buffer.alloc(4096);
  readonly #source: CountSource | undefined;
  #previous: Snapshot | undefined;

  constructor(
    private readonly spec: FunctionSpec,
    socket: number,
    countsOf: (socket: number, box: Box) => CountSource,
  ) {
    this.#source = spec.box && countsOf(socket, spec.box);
    const bytes = this.#bytes;
    bytes.writeUInt16LE(0x8086, 0);
    bytes.writeUInt16LE(spec.deviceId, 2);
    bytes.writeUInt16LE(0x1101, 0x0a); // Class: performance counters.
    bytes.writeUInt8(0x80, 0x0e); // One of several functions.
    if (LINK_DEVICES.includes(spec.deviceId)) bytes.writeUInt32LE(5, 0xd4); // 8.0 GT/s.
    if (spec.deviceId === NODE_MAP_DEVICE) {
      // This bus's node, and then three bits for the node of each package.
      bytes.writeUInt32LE(socket, 0x40);
      bytes.writeUInt32LE(0o77777710, 0x54);
    }
  }

  #catchUp(): void {
    const [bytes, { box }, before, now] = [this.#bytes, this.spec, this.#previous, this.#source?.()];
    if (box && before && now && (bytes.readUInt32LE(BOX_CONTROL) & FROZEN) !== FROZEN) {
      for (const counter of COUNTERS) {
        const control = bytes.readUInt32LE(counter.control);
        if (!(control & ENABLED)) continue;
        const value = bytes.readBigUInt64LE(counter.value) + BigInt(now(control) - before(control));
        bytes.writeBigUInt64LE(BigInt.asUintN(box.bits, value), counter.value);
      }
    }
    this.#previous = now;
  }

  read(offset: number, length: number): number {
    this.#catchUp();
    return this.#bytes.readUIntLE(offset, length);
  }

  write(offset: number, length: number, value: number): void {
    if (offset < HEADER_BYTES) return;
    this.#catchUp();
    const resets = offset === BOX_CONTROL && this.spec.box?.resets ? value & 3 : 0;
    this.#bytes.writeUIntLE((value - resets) % 2 ** (8 * length), offset, length);
    for (const counter of COUNTERS) {
      if (resets & 1) this.#bytes.writeUInt32LE(0, counter.control);
      if (resets & 2) this.#bytes.writeBigUInt64LE(0n, counter.value);
    }
  }
}
