import { GIGAHERTZ } from "../design.js";
import { DRAM } from "../hardware/protocol.js";
import { dramIndex } from "../hardware/tally.js";
import { type Events, type EventQuery, byMask, clock } from "./event.js";

export const HA_EVENTS: Events = {
  0x00: clock,
  0x01({
    umask,
    tally: {
      home: [reads = 0, writes = 0],
    },
  }) {
    // The unit mask's bits are documented only in pairs, so single bits are not modelled.
    return [0x03, 0x0c, 0x0f].includes(umask) ? byMask(umask, [reads, 0, writes, 0]) : undefined;
  },
  // Every write is of a whole line, and none is isochronous.
  0x1a: ({ umask, tally }) => byMask(umask, [tally.home[1] ?? 0, 0, 0, 0]),
};

const channelCount = ({ tally, index }: EventQuery, kind: number): number => tally.dram[dramIndex(index, kind)] ?? 0;

export const IMC_EVENTS: Events = {
  0x01: (query) => ({ total: channelCount(query, DRAM.activates) }),
  0x02: (query) => byMask(query.umask, [channelCount(query, DRAM.conflicts), channelCount(query, DRAM.timeOuts)]),
  // Full-line writes need no underfill read, and all writes are issued in write-major mode (WMM).
  0x04: (query) => byMask(query.umask, [channelCount(query, DRAM.reads), 0, channelCount(query, DRAM.writes), 0]),
  0x10: (query) => ({ total: channelCount(query, DRAM.reads) }),
  0x20: (query) => ({ total: channelCount(query, DRAM.writes) }),
  0x80: (query) => ({
    total: channelCount(query, DRAM.readNs) * GIGAHERTZ.dram,
    arrivals: channelCount(query, DRAM.reads),
  }),
};

export const R2PCIE_EVENTS: Events = {
  0x01: clock,
  // The BL ring carries half a line per cycle. Only the device's lines are counted, not other traffic past this ring stop.
  0x09: ({ umask, tally }) =>
    byMask(
      umask,
      [...tally.ioLines].map((lines) => 2 * lines),
    ),
};
