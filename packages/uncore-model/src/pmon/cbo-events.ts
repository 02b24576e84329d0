import { CORES_PER_SOCKET, GIGAHERTZ, INGRESS_CYCLES, SLICES, SOCKETS } from "../design.js";
import { DEVICE, EXCLUSIVE, INVALID, MODIFIED, REQUEST, REQUESTERS, REQUESTS, STATES } from "../hardware/protocol.js";
import { add, torIndex, victimIndex } from "../hardware/tally.js";
import { type Activity, type Events, type EventQuery, byMask, clock } from "./event.js";

/** The opcodes in the order of `REQUEST`: DRd, RFO, ItoM, WCiLF, PCIItoM and PCIRdCur. */
const OPCODES = [0x182, 0x180, 0x1c8, 0x18c, 0x19c, 0x19e];
/** The model's drive always allocates and always snoops, so it sends no PCIWiLF, PCINSRd, PCINSWr or PCINSWrF. */
const UNSENT_OPCODES = [0x194, 0x1e4, 0x1e5, 0x1e6];
const DEVICE_THREAD = 0x1e;
const THREAD_FILTER = 1 << 19;
/** The state filter's bit for each of the model's states. */
const STATE_BITS = { [INVALID]: 1, [EXCLUSIVE]: 4, [MODIFIED]: 8 } as Record<number, number>;

const BY_OPCODE = 0x01;
const MISSES = 0x02;
const BY_NODE = 0x40;
/** The modelled TOR unit masks. The other masks include the cores' write-backs, which the model leaves out. */
const TOR_MASKS = [0x01, 0x03, 0x0a, 0x41, 0x43, 0x4a];

function filterOf({ filters: [filter = 0], fault }: EventQuery): {
  tid: number;
  nodes: number;
  states: number;
  opcode: number;
} {
  const nodes = fault.ignoredFilter === "nid" ? 0xff : (filter >>> 10) & 0xff;
  return { tid: filter & 0x1f, nodes, states: (filter >>> 18) & 0x1f, opcode: filter >>> 23 };
}

function sumTor(query: EventQuery, counts: Float64Array, wants: (request: number, state: number) => boolean): number {
  const { tid, nodes } = filterOf(query);
  let total = 0;
  for (let request = 0; request < REQUESTS; request++) {
    for (let state = 0; state < STATES; state++) {
      if (!wants(request, state)) continue;
      for (let home = 0; home < SOCKETS; home++) {
        if (query.umask & BY_NODE && !((nodes >> home) & 1)) continue;
        for (let requester = 0; requester < REQUESTERS; requester++) {
          if (query.control & THREAD_FILTER && tid !== (requester === DEVICE ? DEVICE_THREAD : requester << 1))
            continue;
          total += counts[torIndex(query.index, request, state, home, requester)] ?? 0;
        }
      }
    }
  }
  return total;
}

function tor(query: EventQuery, counts: Float64Array): number | undefined {
  const { umask, fault } = query;
  const { opcode } = filterOf(query);
  if (!TOR_MASKS.includes(umask) || (umask & BY_OPCODE && ![...OPCODES, ...UNSENT_OPCODES].includes(opcode)))
    return undefined;
  const anyOpcode = !(umask & BY_OPCODE) || fault.ignoredFilter === "opc";
  return sumTor(
    query,
    counts,
    (request, state) => (anyOpcode || OPCODES[request] === opcode) && (!(umask & MISSES) || state === INVALID),
  );
}

function lookUps(query: EventQuery): Activity | undefined {
  if ((query.umask & ~BY_NODE) !== 0x03) return undefined;
  const { states } = filterOf(query);
  const wants = (request: number, state: number): boolean =>
    request === REQUEST.read && (states & (STATE_BITS[state] ?? 0)) !== 0;
  return { total: sumTor(query, query.tally.torInserts, wants) };
}

function victims(query: EventQuery): Activity | undefined {
  const { umask, tally, index } = query;
  if ((umask & 7) === 0 || umask & ~(BY_NODE | 7)) return undefined;
  let total = 0;
  for (let home = 0; home < SOCKETS; home++) {
    if (umask & BY_NODE && !((filterOf(query).nodes >> home) & 1)) continue;
    if (umask & 1) total += tally.victims[victimIndex(index, MODIFIED, home)] ?? 0;
    if (umask & 2) total += tally.victims[victimIndex(index, EXCLUSIVE, home)] ?? 0;
  }
  return { total };
}

/** The requests that reached a slice, from one requester or from all. */
function requestsAt({ tally }: EventQuery, slice: number, from?: number): number {
  let total = 0;
  const [start, end] = [torIndex(slice, 0, 0, 0, from ?? 0), torIndex(slice + 1, 0, 0, 0, 0)];
  for (let entry = start; entry < end; entry += from === undefined ? 1 : REQUESTERS)
    total += tally.torInserts[entry] ?? 0;
  return total;
}

/** Every request of a core or device enters its slice's ingress request queue (IRQ), which never backs up. */
function ingress(query: EventQuery, cyclesEach: number): Activity | undefined {
  if (query.umask !== 0x01 || query.control & THREAD_FILTER) return undefined;
  const arrivals = requestsAt(query, query.index);
  return { total: arrivals * cyclesEach, arrivals };
}

/**
 * The cycles in which the data (BL) ring is in use at one stop: up and even, up and odd, down and even, down and odd. Core n
 * shares stop n with slice n. A line takes two cycles at each stop on the shorter way from its slice to its core, in the
 * polarity of the core's stop. The lines that pass between a slice and the home agent, QPI or PCIe are left out.
 */
function dataRing(query: EventQuery): Activity | undefined {
  const used = new Float64Array(4);
  for (let slice = 0; slice < SLICES; slice++) {
    for (let core = 0; core < CORES_PER_SOCKET; core++) {
      const upward = (core - slice + SLICES) % SLICES;
      const isUp = upward < SLICES / 2 || (upward === SLICES / 2 && core < slice);
      const hopsTo = (stop: number): number => ((isUp ? stop - slice : slice - stop) + SLICES) % SLICES;
      if (hopsTo(query.index) > 0 && hopsTo(query.index) <= hopsTo(core))
        add(used, (isUp ? 0 : 2) + (core & 1), 2 * requestsAt(query, slice, core));
    }
  }
  return byMask(query.umask, [...used]);
}

export const CBO_EVENTS: Events = {
  0x00: clock,
  0x11: (query) => ingress(query, INGRESS_CYCLES),
  0x13(query) {
    const inserts = ingress(query, 1);
    return inserts && { total: inserts.total };
  },
  0x1d: dataRing,
  0x34: lookUps,
  0x35(query) {
    const total = tor(query, query.tally.torInserts);
    return total === undefined ? undefined : { total };
  },
  0x36(query) {
    const ns = tor(query, query.tally.torNs);
    return ns === undefined
      ? undefined
      : { total: ns * GIGAHERTZ.uncore, arrivals: tor(query, query.tally.torInserts) };
  },
  0x37: victims,
};
