import type { Behaviour } from "./behaviour.js";

/** A way for the counters or the host to go wrong. It affects the boxes that match all of `box`, `indexes` and `socket`. */
export interface Fault {
  description: string;
  /** Changes the traffic itself, which every box then counts correctly. */
  behaviour?: Partial<Behaviour>;
  box?: string;
  indexes?: readonly number[];
  socket?: number;
  /** Multiplies the counts of the general-purpose counters. */
  gain?: number;
  /** The driver is not told that the box exists. */
  hidden?: boolean;
  /** The width at which the counters really wrap. */
  bits?: number;
  ignoredFilter?: "nid" | "opc";
  /** The unit mask's low two bits trade places with the next two. */
  crossedMask?: boolean;
  /** The box counts the other socket's traffic. */
  crossedSockets?: boolean;
  staysFrozen?: boolean;
}

export const FAULTS = {
  "dead-channel": {
    description: "One iMC channel of socket 1 counts nothing",
    box: "iMC",
    indexes: [2],
    socket: 1,
    gain: 0,
  },
  "dead-imc": { description: "No iMC channel counts anything", box: "iMC", gain: 0 },
  "hidden-channels": {
    description: "The BIOS hides two of each socket's four iMC channels",
    box: "iMC",
    indexes: [2, 3],
    hidden: true,
  },
  "double-count": { description: "The iMC channels count every event twice", box: "iMC", gain: 2 },
  "swapped-masks": {
    description: "The iMC channels' unit masks for reads and writes are swapped",
    box: "iMC",
    crossedMask: true,
  },
  "swapped-sockets": {
    description: "Each socket's iMC channels count the other socket's traffic",
    box: "iMC",
    crossedSockets: true,
  },
  "narrow-counters": { description: "The iMC counters wrap at 14 bits", box: "iMC", bits: 14 },
  "dead-link": { description: "One QPI link of each socket counts nothing", box: "QPI", indexes: [1], gain: 0 },
  "dead-qpi": { description: "No QPI link counts anything", box: "QPI", gain: 0 },
  "dead-slice": {
    description: "Two CBos (LLC slices) of each socket count nothing",
    box: "CBo",
    indexes: [3, 5],
    gain: 0,
  },
  "stuck-freeze": { description: "The CBo counters stay frozen", box: "CBo", staysFrozen: true },
  "no-node-filter": { description: "The CBos ignore the node ID (nid) filter", box: "CBo", ignoredFilter: "nid" },
  "no-opcode-filter": { description: "The CBos ignore the opcode (opc) filter", box: "CBo", ignoredFilter: "opc" },
  "lossy-home-agent": { description: "The home agents (HA) count only every other event", box: "HA", gain: 0.5 },
  "useless-prefetches": {
    description: "The cores prefetch 4% more lines than they use, and every counter is correct",
    behaviour: { uselessPrefetches: 0.04 },
  },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;

export function behaviourOf(names: readonly FaultName[]): Partial<Behaviour> {
  return names.map((name): Fault => FAULTS[name]).reduce((all, { behaviour }) => ({ ...all, ...behaviour }), {});
}

/** Combines the faults that affect one box. */
export function faultOfBox(
  names: readonly FaultName[],
  box: { type: string; index: number; socket: number },
): Partial<Fault> {
  return names
    .map((name): Fault => FAULTS[name])
    .filter(
      ({ box: type, indexes, socket }) =>
        type === box.type && (indexes?.includes(box.index) ?? true) && (socket ?? box.socket) === box.socket,
    )
    .reduce<Partial<Fault>>((all, fault) => ({ ...all, ...fault, gain: (all.gain ?? 1) * (fault.gain ?? 1) }), {});
}
