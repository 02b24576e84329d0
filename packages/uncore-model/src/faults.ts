import type { Behaviour } from "./behaviour.js";

/** A way for counters or the host to go wrong. It strikes the boxes that match all of `box`, `indexes` and `socket`. */
export interface Fault {
  description: string;
  /** Changes the traffic itself, which every box then counts truly. */
  behaviour?: Partial<Behaviour>;
  box?: string;
  indexes?: readonly number[];
  socket?: number;
  /** Multiplies what the general counters gain. */
  gain?: number;
  /** The driver is not told that the box exists. */
  hidden?: boolean;
  /** The counters' true width. */
  bits?: number;
  ignoredFilter?: "nid" | "opc";
  /** The unit mask's low two bits trade places with the next two. */
  crossedMask?: boolean;
  /** It counts the other socket's traffic. */
  crossedSockets?: boolean;
  staysFrozen?: boolean;
}

export const FAULTS = {
  "dead-channel": {
    description: "One memory channel of socket 1 counts nothing",
    box: "iMC",
    indexes: [2],
    socket: 1,
    gain: 0,
  },
  "dead-imc": { description: "No memory channel counts anything", box: "iMC", gain: 0 },
  "hidden-channels": {
    description: "The BIOS hides two memory channels of four",
    box: "iMC",
    indexes: [2, 3],
    hidden: true,
  },
  "double-count": { description: "The memory channels count every event twice", box: "iMC", gain: 2 },
  "swapped-masks": { description: "The memory channels take reads for writes", box: "iMC", crossedMask: true },
  "swapped-sockets": {
    description: "Each socket's memory channels are taken for the other's",
    box: "iMC",
    crossedSockets: true,
  },
  "narrow-counters": { description: "The memory channels' counters wrap at 14 bits", box: "iMC", bits: 14 },
  "dead-link": { description: "One QPI port of each socket counts nothing", box: "QPI", indexes: [1], gain: 0 },
  "dead-qpi": { description: "No QPI port counts anything", box: "QPI", gain: 0 },
  "dead-slice": { description: "Two cache slices of each socket count nothing", box: "CBo", indexes: [3, 5], gain: 0 },
  "stuck-freeze": { description: "The cache slices' counters stay frozen", box: "CBo", staysFrozen: true },
  "no-node-filter": { description: "The cache slices ignore the node filter", box: "CBo", ignoredFilter: "nid" },
  "no-opcode-filter": { description: "The cache slices ignore the opcode filter", box: "CBo", ignoredFilter: "opc" },
  "lossy-home-agent": { description: "The home agents miss every other event", box: "HA", gain: 0.5 },
  "useless-prefetches": {
    description: "The cores fetch 4% more lines than they use, and every counter is right",
    behaviour: { uselessPrefetches: 0.04 },
  },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;

export function behaviourOf(names: readonly FaultName[]): Partial<Behaviour> {
  return names.map((name): Fault => FAULTS[name]).reduce((all, { behaviour }) => ({ ...all, ...behaviour }), {});
}

/** All that is wrong with one box. */
export function faultsOf(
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
