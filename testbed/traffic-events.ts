import type { CountSource } from "./config-space.js";
import { type Route, readLineTotals } from "./line-totals.js";
import type { Box, BoxKind } from "./uncore-functions.js";

/** Tells whether the box of this index on this socket sees the lines that take a route. */
type Sees = (route: Route, socket: number, index: number) => boolean;

const atHome =
  (direction: Route["direction"]): Sees =>
  (route, socket) =>
    route.direction === direction && route.home === socket;

const onChannel =
  (direction: Route["direction"]): Sees =>
  (route, socket, index) =>
    atHome(direction)(route, socket, index) && route.channel === index;

// Neighbouring lines take different QPI links, as they take different channels.
const crossesLink = (route: Route, link: number): boolean =>
  route.requester !== route.home && route.channel % 2 === link;
const sender = (route: Route): number => (route.direction === "read" ? route.home : route.requester);
const sent: Sees = (route, socket, link) => crossesLink(route, link) && sender(route) === socket;
const received: Sees = (route, socket, link) => crossesLink(route, link) && sender(route) !== socket;

const FLITS_PER_LINE = 8;

/** A counter counts each row that shares a bit with its unit mask. The ninth bit of a code is the extension bit. */
const EVENTS: readonly { kind: BoxKind; name: string; code: number; umask: number; sees: Sees; perLine?: number }[] = [
  // Every write is of a full line and made in write-major mode, so RD_UNDERFILL, WR_RMM and PARTIAL stay at 0.
  { kind: "iMC", name: "CAS_COUNT.RD_REG", code: 0x04, umask: 0x01, sees: onChannel("read") },
  { kind: "iMC", name: "CAS_COUNT.WR_WMM", code: 0x04, umask: 0x04, sees: onChannel("write") },
  { kind: "HA", name: "REQUESTS.READS", code: 0x01, umask: 0x03, sees: atHome("read") },
  { kind: "HA", name: "REQUESTS.WRITES", code: 0x01, umask: 0x0c, sees: atHome("write") },
  { kind: "HA", name: "IMC_WRITES.FULL", code: 0x1a, umask: 0x01, sees: atHome("write") },
  { kind: "QPI", name: "TxL_FLITS_G0.DATA", code: 0x000, umask: 0x02, sees: sent, perLine: FLITS_PER_LINE },
  { kind: "QPI", name: "RxL_FLITS_G0.DATA", code: 0x001, umask: 0x02, sees: received, perLine: FLITS_PER_LINE },
  { kind: "QPI", name: "TxL_FLITS_G1.DRS_DATA", code: 0x100, umask: 0x08, sees: sent, perLine: FLITS_PER_LINE },
  { kind: "QPI", name: "RxL_FLITS_G1.DRS_DATA", code: 0x102, umask: 0x08, sees: received, perLine: FLITS_PER_LINE },
];

/** With a threshold, inversion or edge detection a counter counts cycles, which the plugin does not model. */
const COUNTS_CYCLES = 0xff84_0000;

/** Counts that follow the totals in the plugin's file. An event that is not in the table stays at 0. */
export function trafficCounts(totalsFile: string, socket: number, box: Box): CountSource {
  const events = EVENTS.filter(({ kind }) => kind === box.kind);
  return () => {
    const totals = readLineTotals(totalsFile);
    return (control) => {
      if (control & COUNTS_CYCLES) return 0;
      const [code, umask] = [(control & 0xff) | (((control >> 21) & 1) << 8), (control >> 8) & 0xff];
      let count = 0;
      for (const { sees, perLine = 1 } of events.filter((event) => event.code === code && event.umask & umask)) {
        for (const { route, lines } of totals) if (sees(route, socket, box.index)) count += lines * perLine;
      }
      return count;
    };
  };
}
