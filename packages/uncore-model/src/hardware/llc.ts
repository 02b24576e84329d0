import * as design from "../design.js";
import type { Random } from "../random.js";
import { BitSet } from "./bit-set.js";
import * as memoryMap from "./memory-map.js";
import * as protocol from "./protocol.js";

const { DDIO_WAYS, FITTED, LLC_LINES, SETS_PER_SLICE, SLICES, WAYS } = design;
const { frameOf } = memoryMap;
const { INVALID } = protocol;
const SETS = SLICES * SETS_PER_SLICE;
const LRU_RANK = WAYS - 1;

/** A thrash-resistant LLC inserts one new line in this many as most recently used, and the others as least. */
const ADMITTED = 32;
/** With this many bits, a sweep of 384 MiB leaves most of the filter empty. */
const FILTER_BITS = 25;

const sliceHash = (line: number): number => Math.imul(line >>> 3, 0x9e3779b1) >>> 29;

export function sliceOf(line: number): number {
  return (line + sliceHash(line)) & (SLICES - 1);
}

/** Numbers the sets of all slices so that consecutive lines use adjacent memory of the host that runs the model. */
const setOf = (line: number): number => sliceHash(line) * SETS_PER_SLICE + (line & (SETS_PER_SLICE - 1));

/** An entry packs a line's number and its state into one word. An empty way holds 0. */
export const lineOf = (entry: number): number => entry >> 2;
export const stateOf = (entry: number): number => entry & 3;

/**
 * One socket's last-level cache. A set's ways form a ring in order of use, from rank 0 (most recently used) to the LRU
 * rank, so the usual replacement turns the ring by one way and moves no entry.
 */
export class Llc {
  readonly #entries = new Int32Array(LLC_LINES);
  /** The way that has rank 0 in each set. */
  readonly #heads = new Uint8Array(SETS);
  /** Every line that was cached at some time since the last flush. Any other line misses, with no search of its set. */
  readonly #filter = new BitSet(FILTER_BITS);

  constructor(
    private readonly random: Random,
    private readonly resistsThrashing: boolean,
  ) {}

  /** Returns the index of the line's entry, or -1 on a miss. */
  find(line: number): number {
    return this.#filter.has(line) ? this.#search(line) : -1;
  }

  #search(line: number): number {
    const entries = this.#entries;
    for (let at = setOf(line) * WAYS, end = at + WAYS; at < end; at++) {
      const entry = entries[at] ?? 0;
      if (entry >> 2 === line && entry !== 0) return at;
    }
    return -1;
  }

  stateAt(at: number): number {
    return (this.#entries[at] ?? 0) & 3;
  }

  setState(at: number, state: number): void {
    this.#entries[at] = state === INVALID ? 0 : ((this.#entries[at] ?? 0) & ~3) | state;
  }

  #indexOf(set: number, rank: number): number {
    const way = (this.#heads[set] ?? 0) + rank;
    return set * WAYS + (way < WAYS ? way : way - WAYS);
  }

  /** Removes and returns the entry of rank `from`, and gives the new entry the rank `to`, which is no greater. */
  #replace(set: number, from: number, to: number, entry: number): number {
    const entries = this.#entries;
    const first = set * WAYS;
    let at = this.#indexOf(set, from);
    const removed = entries[at] ?? 0;
    for (let rank = from; rank > to; rank--) {
      const previous = at === first ? first + WAYS - 1 : at - 1;
      entries[at] = entries[previous] ?? 0;
      at = previous;
    }
    entries[at] = entry;
    return removed;
  }

  /** Makes a line that has hit the most recently used of its set. */
  use(line: number, at: number): void {
    const set = setOf(line);
    this.#replace(set, (at - this.#indexOf(set, 0) + WAYS) % WAYS, 0, this.#entries[at] ?? 0);
  }

  /** Drops the lines of some page frames. Each set's empty ways move to its LRU end, where they are filled first. */
  drop(frames: BitSet): void {
    this.#filter.clear();
    const entries = this.#entries;
    for (let set = 0; set < SETS; set++) {
      for (let rank = 0, kept = 0; rank < WAYS; rank++) {
        const at = this.#indexOf(set, rank);
        const entry = entries[at] ?? 0;
        if (entry === 0) continue;
        entries[at] = 0;
        if (frames.has(frameOf(entry >> 2))) continue;
        entries[this.#indexOf(set, kept++)] = entry;
        this.#filter.add(entry >> 2);
      }
    }
  }

  /** Returns the entry that it evicts. A device's line enters near the LRU end, which confines DDIO to the last ways. */
  insert(line: number, state: number, byDevice: boolean): number {
    const set = setOf(line);
    const entry = (line << 2) | state;
    this.#filter.add(line);
    const last = this.#indexOf(set, LRU_RANK);
    let victim = this.#entries[last] ?? 0;
    let from = LRU_RANK;
    let to = 0;
    if (victim !== 0 && this.resistsThrashing) to = this.random.below(ADMITTED) === 0 ? 0 : LRU_RANK;
    else if (victim !== 0 && !byDevice) from = Math.min(LRU_RANK, this.random.below(WAYS * FITTED.randomVictims));
    if (byDevice) to = WAYS - DDIO_WAYS;
    if (from === LRU_RANK && to === 0) {
      this.#entries[last] = entry;
      this.#heads[set] = last - set * WAYS;
    } else {
      victim = this.#replace(set, from, to, entry);
    }
    return victim;
  }
}
