import { GIGAHERTZ } from "../design.js";
import { DRAM } from "../hardware/protocol.js";
import { dramIndex } from "../hardware/tally.js";
import { type Events, type Question, byMask, clock } from "./event.js";

export const HA_EVENTS: Events = {
  0x00: clock,
  0x01({
    umask,
    tally: {
      home: [reads = 0, writes = 0],
    },
  }) {
    // No source says what the single bits of each pair select.
    return [0x03, 0x0c, 0x0f].includes(umask) ? byMask(umask, [reads, 0, writes, 0]) : undefined;
  },
  // Every write is of a whole line, and none is isochronous.
  0x1a: ({ umask, tally }) => byMask(umask, [tally.home[1] ?? 0, 0, 0, 0]),
};

const fact = ({ tally, index }: Question, which: number): number => tally.dram[dramIndex(index, which)] ?? 0;

export const IMC_EVENTS: Events = {
  0x01: (question) => ({ total: fact(question, DRAM.activates) }),
  0x02: (question) => byMask(question.umask, [fact(question, DRAM.conflicts), fact(question, DRAM.timeOuts)]),
  // Whole lines need no underfill, and writes are drained only while they have priority.
  0x04: (question) => byMask(question.umask, [fact(question, DRAM.reads), 0, fact(question, DRAM.writes), 0]),
  0x10: (question) => ({ total: fact(question, DRAM.reads) }),
  0x20: (question) => ({ total: fact(question, DRAM.writes) }),
  0x80: (question) => ({ total: fact(question, DRAM.readNs) * GIGAHERTZ.dram, arrivals: fact(question, DRAM.reads) }),
};

export const R2PCIE_EVENTS: Events = {
  0x01: clock,
  // Half a line passes in each cycle. Only the devices' own lines are seen, and not those of others that pass this stop.
  0x09: ({ umask, tally }) =>
    byMask(
      umask,
      [...tally.ioLines].map((lines) => 2 * lines),
    ),
};
