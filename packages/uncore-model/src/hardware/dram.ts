import { BANKS, CHANNELS, NS } from "../design.js";
import { DRAM, type Tally, add, dramIndex } from "./tally.js";

/** An 8 KiB DRAM page on each channel. */
const ROW_SHIFT = 9;

export function channelOf(line: number): number {
  return (line ^ (line >>> 2) ^ (line >>> 7)) & (CHANNELS - 1);
}

/** One socket's channels. Each bank keeps its last page open until another is wanted or the timer runs out. */
export class Dram {
  readonly #openRows = new Int32Array(CHANNELS * BANKS).fill(-1);
  readonly #usedNs = new Float64Array(CHANNELS * BANKS);

  constructor(private readonly tally: Tally) {}

  /** Returns the time that opening the line's page takes. */
  access(line: number, fact: typeof DRAM.reads | typeof DRAM.writes, nowNs: number): number {
    const counts = this.tally.dram;
    const channel = channelOf(line);
    const row = line >>> ROW_SHIFT;
    const bank = channel * BANKS + (Math.imul(row, 0x9e3779b1) >>> 28);
    const open = this.#openRows[bank] ?? -1;
    const timedOut = nowNs - (this.#usedNs[bank] ?? 0) > NS.pageTimer;
    this.#usedNs[bank] = nowNs;
    add(counts, dramIndex(channel, fact));
    if (open === row && !timedOut) return 0;
    this.#openRows[bank] = row;
    add(counts, dramIndex(channel, DRAM.activates));
    if (open < 0) return NS.activate;
    add(counts, dramIndex(channel, timedOut ? DRAM.timeOuts : DRAM.conflicts));
    return timedOut ? NS.activate : 2 * NS.activate;
  }
}
