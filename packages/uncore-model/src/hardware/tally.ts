// What happened on one socket during one run. The PMON counters are derived from it.
import * as design from "../design.js";
import * as protocol from "./protocol.js";

const { CHANNELS, LINKS, SLICES, SOCKETS } = design;
const { DRAM, PACKETS, REQUESTERS, REQUESTS, STATES } = protocol;
const COUNTS_PER_CHANNEL = Object.keys(DRAM).length;

export const torIndex = (slice: number, request: number, state: number, home: number, requester: number): number =>
  (((slice * REQUESTS + request) * STATES + state) * SOCKETS + home) * REQUESTERS + requester;
export const victimIndex = (slice: number, state: number, home: number): number =>
  (slice * STATES + state) * SOCKETS + home;
export const dramIndex = (channel: number, kind: number): number => channel * COUNTS_PER_CHANNEL + kind;
export const packetIndex = (link: number, packet: number): number => link * PACKETS + packet;

export class Tally {
  /** The entries that were put in the table of requests (TOR), and the time that they spent there. */
  readonly torInserts = new Float64Array(torIndex(SLICES, 0, 0, 0, 0));
  readonly torNs = new Float64Array(this.torInserts.length);
  readonly victims = new Float64Array(victimIndex(SLICES, 0, 0));
  /** The home agent's reads and writes. */
  readonly home = new Float64Array(2);
  readonly dram = new Float64Array(dramIndex(CHANNELS, 0));
  /** The QPI packets that this socket received. */
  readonly packets = new Float64Array(packetIndex(LINKS, 0));
  /** The lines that passed through R2PCIe, by the ring's direction and polarity. */
  readonly ioLines = new Float64Array(4);

  clear(): void {
    for (const counts of [this.torInserts, this.torNs, this.victims, this.home, this.dram, this.packets, this.ioLines])
      counts.fill(0);
  }
}

export function add(counts: Float64Array, index: number, amount = 1): void {
  counts[index] = (counts[index] ?? 0) + amount;
}
