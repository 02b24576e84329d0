// What happened on one socket during one run. The counters are worked out from it.
import { CHANNELS, CORES_PER_SOCKET, LINKS, SLICES, SOCKETS } from "../design.js";
import { STATES } from "./llc.js";

/** The requests that the model puts on the ring. A `fullLine` store becomes `ownership` unless it evades its read. */
export const REQUEST = {
  read: 0,
  ownership: 1,
  fullLine: 2,
  streamingStore: 3,
  deviceWrite: 4,
  deviceRead: 5,
} as const;
export const REQUESTS = Object.keys(REQUEST).length;
/** The cores, and after them the devices. */
export const DEVICE = CORES_PER_SOCKET;
export const REQUESTERS = CORES_PER_SOCKET + 1;

/** The packets that it sends over QPI. */
export const PACKET = {
  snoop: 0,
  snoopAnswer: 1,
  read: 2,
  readToOwn: 3,
  invalidate: 4,
  data: 5,
  writeBack: 6,
  writeBackData: 7,
  completion: 8,
} as const;
export const PACKETS = Object.keys(PACKET).length;

export const DRAM = { reads: 0, writes: 1, activates: 2, conflicts: 3, timeOuts: 4, readNs: 5 } as const;
const DRAM_FACTS = Object.keys(DRAM).length;

export const torIndex = (slice: number, request: number, state: number, home: number, requester: number): number =>
  (((slice * REQUESTS + request) * STATES + state) * SOCKETS + home) * REQUESTERS + requester;
export const victimIndex = (slice: number, state: number, home: number): number =>
  (slice * STATES + state) * SOCKETS + home;
export const dramIndex = (channel: number, fact: number): number => channel * DRAM_FACTS + fact;
export const packetIndex = (link: number, packet: number): number => link * PACKETS + packet;

export class Tally {
  readonly torInserts = new Float64Array(torIndex(SLICES, 0, 0, 0, 0));
  readonly torNs = new Float64Array(this.torInserts.length);
  readonly victims = new Float64Array(victimIndex(SLICES, 0, 0));
  /** The home agent's reads and writes. */
  readonly home = new Float64Array(2);
  readonly dram = new Float64Array(dramIndex(CHANNELS, 0));
  /** Packets that this socket received. */
  readonly packets = new Float64Array(packetIndex(LINKS, 0));
  /** Lines that passed R2PCIe, by the ring's direction and polarity. */
  readonly ioLines = new Float64Array(4);

  clear(): void {
    for (const counts of [this.torInserts, this.torNs, this.victims, this.home, this.dram, this.packets, this.ioLines])
      counts.fill(0);
  }
}

export function add(counts: Float64Array, index: number, amount = 1): void {
  counts[index] = (counts[index] ?? 0) + amount;
}
