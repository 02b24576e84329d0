import * as design from "../design.js";
import * as protocol from "./protocol.js";
import * as tallies from "./tally.js";

const { BANKS, CHANNELS, NS } = design;
const { DRAM } = protocol;
const { add, dramIndex } = tallies;

/** A row (DRAM page) holds 8 KiB on each of the four channels, which makes 2^9 lines. */
const ROW_SHIFT = 9;

export function channelOf(line: number): number {
  return (line ^ (line >>> 2) ^ (line >>> 7)) & (CHANNELS - 1);
}

/** One socket's channels. Each bank keeps its last row open until another row is needed or the page timer expires. */
export class Dram {
  readonly #openRows = new Int32Array(CHANNELS * BANKS).fill(-1);
  readonly #usedNs = new Float64Array(CHANNELS * BANKS);

  constructor(private readonly counts: Float64Array) {}

  /** Returns how many row commands the access waits for: none, an activate, or a precharge and an activate. */
  access(line: number, kind: typeof DRAM.reads | typeof DRAM.writes, nowNs: number): number {
    const channel = channelOf(line);
    const row = line >>> ROW_SHIFT;
    const bank = channel * BANKS + (Math.imul(row, 0x9e3779b1) >>> 28);
    const timedOut = nowNs - (this.#usedNs[bank] ?? 0) > NS.pageTimer;
    this.#usedNs[bank] = nowNs;
    add(this.counts, dramIndex(channel, kind));
    return this.#openRows[bank] === row && !timedOut ? 0 : this.#activate(channel, bank, row, timedOut);
  }

  #activate(channel: number, bank: number, row: number, timedOut: boolean): number {
    const wasOpen = this.#openRows[bank] !== -1;
    this.#openRows[bank] = row;
    add(this.counts, dramIndex(channel, DRAM.activates));
    if (wasOpen) add(this.counts, dramIndex(channel, timedOut ? DRAM.timeOuts : DRAM.conflicts));
    return wasOpen && !timedOut ? 2 : 1;
  }
}
