import { DDIO_WAYS, FITTED, LLC_LINES, SETS_PER_SLICE, SLICES, WAYS } from "../design.js";
import type { Random } from "../random.js";

/** The states of a line. No line is ever in two sockets' hands, so none is shared. */
export const INVALID = 0;
export const EXCLUSIVE = 1;
export const MODIFIED = 2;
export const STATES = 3;

/** A thrash-resistant cache takes one new line in this many for recently used. */
const ADMITTED = 32;

export function sliceOf(line: number): number {
  return (line + (Math.imul(line >>> 3, 0x9e3779b1) >>> 29)) & (SLICES - 1);
}

/** One socket's last-level cache. Each set lists its lines, most recently used first. */
export class Llc {
  /** A line's number and its state, in one word. */
  readonly #entries = new Int32Array(LLC_LINES);
  /** What the last `insert` pushed out. */
  victimLine = 0;
  victimState = INVALID;

  constructor(
    private readonly random: Random,
    private readonly resistsThrashing: boolean,
  ) {}

  setOf(line: number): number {
    return (sliceOf(line) * SETS_PER_SLICE + (line & (SETS_PER_SLICE - 1))) * WAYS;
  }

  /** The line's entry, or -1. */
  find(set: number, line: number): number {
    const entries = this.#entries;
    for (let at = set, end = set + WAYS; at < end; at++) {
      const entry = entries[at] ?? 0;
      if (entry >> 2 === line && entry !== 0) return at;
    }
    return -1;
  }

  stateAt(at: number): number {
    return at < 0 ? INVALID : (this.#entries[at] ?? 0) & 3;
  }

  setState(at: number, state: number): void {
    this.#entries[at] = state === INVALID ? 0 : ((this.#entries[at] ?? 0) & ~3) | state;
  }

  #place(entry: number, to: number, from: number): void {
    const entries = this.#entries;
    for (let at = from; at > to; at--) entries[at] = entries[at - 1] ?? 0;
    entries[to] = entry;
  }

  use(set: number, at: number): void {
    this.#place(this.#entries[at] ?? 0, set, at);
  }

  /** Drops these lines. Each set's empty ways move to its end, where they are taken first. */
  drop(isDropped: (line: number) => boolean): void {
    const entries = this.#entries;
    for (let set = 0; set < LLC_LINES; set += WAYS) {
      let kept = set;
      for (let at = set; at < set + WAYS; at++) {
        const entry = entries[at] ?? 0;
        if (entry !== 0 && !isDropped(entry >> 2)) entries[kept++] = entry;
      }
      entries.fill(0, kept, set + WAYS);
    }
  }

  /** A device's line goes in near the end, so that devices can take only the last ways. */
  insert(set: number, line: number, state: number, byDevice: boolean): void {
    const last = set + WAYS - 1;
    const isFull = this.#entries[last] !== 0;
    const isRandom = isFull && !byDevice && !this.resistsThrashing;
    const draw = isRandom ? this.random.below(WAYS * FITTED.randomVictims) : WAYS;
    const at = draw < WAYS ? set + draw : last;
    const victim = this.#entries[at] ?? 0;
    this.victimLine = victim >> 2;
    this.victimState = victim & 3;
    const isNextVictim = isFull && this.resistsThrashing && this.random.below(ADMITTED) !== 0;
    this.#place((line << 2) | state, byDevice ? set + WAYS - DDIO_WAYS : isNextVictim ? last : set, at);
  }
}
