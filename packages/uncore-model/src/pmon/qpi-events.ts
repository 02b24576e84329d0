import { DATA_FLITS } from "../hardware/protocol.js";
import { type Tally, packetIndex } from "../hardware/tally.js";
import { type Events, type EventQuery, byMask, clock } from "./event.js";

const CLASS = { homeRequest: 0, homeResponse: 1, noData: 2, snoop: 3, data: 14 };
const EXCLUSIVE_DATA = 4;
const FLITS_PER_CYCLE = 2;

/** The packets in the order of `PACKET`: SnpData, RspI, RdData, RdInvOwn, InvItoE, DataC_E_Cmp, WbMtoI, WbIData and Cmp. */
const PACKETS = [
  { messageClass: CLASS.snoop, opcode: 2 },
  { messageClass: CLASS.homeResponse, opcode: 0 },
  { messageClass: CLASS.homeRequest, opcode: 2 },
  { messageClass: CLASS.homeRequest, opcode: 4 },
  { messageClass: CLASS.homeRequest, opcode: 8 },
  { messageClass: CLASS.data, opcode: 2, state: EXCLUSIVE_DATA },
  { messageClass: CLASS.homeRequest, opcode: 12 },
  { messageClass: CLASS.data, opcode: 4 },
  { messageClass: CLASS.noData, opcode: 8 },
];

function packets(tally: Tally, link: number, wants: (packet: (typeof PACKETS)[number]) => boolean): number {
  return PACKETS.reduce(
    (sum, packet, kind) => sum + (wants(packet) ? (tally.packets[packetIndex(link, kind)] ?? 0) : 0),
    0,
  );
}

/** The three groups of flit events. What one socket sends is what the other receives. */
function flitEvents(side: "tally" | "peer", codes: readonly [number, number, number]): Events {
  const countOf = (query: EventQuery, messageClass?: number): number =>
    packets(query[side], query.index, (packet) => (messageClass ?? packet.messageClass) === packet.messageClass);
  return {
    [codes[0]](query: EventQuery) {
      const [data, headers] = [DATA_FLITS * countOf(query, CLASS.data), countOf(query)];
      return byMask(query.umask, [Math.max(0, FLITS_PER_CYCLE * query.cycles - data - headers), data, headers]);
    },
    [codes[1]](query: EventQuery) {
      const [snoops, requests, responses, lines] = [CLASS.snoop, CLASS.homeRequest, CLASS.homeResponse, CLASS.data].map(
        (messageClass) => countOf(query, messageClass),
      ) as [number, number, number, number];
      return byMask(query.umask, [snoops, requests, responses, DATA_FLITS * lines, lines]);
    },
    // All of the model's traffic is coherent.
    [codes[2]]: (query: EventQuery) => byMask(query.umask, [0, countOf(query, CLASS.noData), 0, 0, 0]),
  };
}

/** The modelled bits of the match registers: message class, opcode, destination, and the state that a response grants. */
const MATCHED_BITS = [0x3ffe0, 0xf0000] as const;

export const QPI_EVENTS: Events = {
  0x14: clock,
  ...flitEvents("peer", [0x00, 0x100, 0x101]),
  ...flitEvents("tally", [0x01, 0x102, 0x103]),
  0x138({ filters: [match0 = 0, match1 = 0, mask0 = 0, mask1 = 0], tally, index, socket }) {
    if (mask0 & ~MATCHED_BITS[0] || mask1 & ~MATCHED_BITS[1]) return undefined;
    const matches = ({ messageClass, opcode, state = 0 }: (typeof PACKETS)[number]): boolean =>
      ((((socket << 13) | (messageClass << 9) | (opcode << 5)) ^ match0) & mask0) === 0 &&
      (((state << 16) ^ match1) & mask1) === 0;
    return { total: packets(tally, index, matches) };
  },
};
