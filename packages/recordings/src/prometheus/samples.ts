// Holds a counter's samples compactly, and joins those of several answers or label sets into one series.
import type { SeriesSink } from "./answers.js";

export interface Samples {
  times: Float64Array;
  values: Float64Array;
}

const BLOCK_SAMPLES = 4096;
const SPACING_WINDOW = 32;
/** Scrapes are late by far less than half their interval, so a longer wait means that a sample is missing. */
export const HOLE_FACTOR = 1.5;

/** The lower median, so that one gap beside one usual interval still shows. */
export function middleOf(values: Float64Array): number {
  // Most spacings are all the same, and sorting those is slow.
  let same = 1;
  while (same < values.length && values[same] === values[0]) same++;
  if (same >= values.length) return values[0] ?? NaN;
  return values.toSorted()[(values.length - 1) >> 1] ?? NaN;
}

export function differencesOf(values: Float64Array): Float64Array {
  const differences = new Float64Array(Math.max(0, values.length - 1));
  for (let index = 0; index < differences.length; index++)
    differences[index] = (values[index + 1] ?? NaN) - (values[index] ?? NaN);
  return differences;
}

/** The last place in `sorted` that holds no more than `value`, or -1. */
export function rankOf(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] ?? NaN) <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Gives the usual spacing around each interval. It is local, since the scrape interval or the step may have been changed. */
export function usualSpacing(spacings: Float64Array): (index: number) => number {
  const windows = Math.max(1, Math.floor(spacings.length / SPACING_WINDOW));
  const middles = Array.from({ length: windows }, (_, window) =>
    middleOf(
      spacings.subarray(window * SPACING_WINDOW, window + 1 < windows ? (window + 1) * SPACING_WINDOW : undefined),
    ),
  );
  const usual = middles.map((middle, window) => Math.max(middles[window - 1] ?? 0, middle, middles[window + 1] ?? 0));
  return (index) => usual[Math.min(windows - 1, Math.floor(index / SPACING_WINDOW))] ?? NaN;
}

/** The series of one scrape have the same times, which are therefore kept once. */
export class BlockWriter {
  readonly #knownTimes = new Map<string, Float64Array>();
  readonly #times = new Float64Array(BLOCK_SAMPLES);
  readonly #values = new Float64Array(BLOCK_SAMPLES);

  /** One sink is in use at a time. The times within each block rise. */
  sinkInto(blocks: Samples[]): SeriesSink {
    let length = 0;
    const end = (): void => {
      if (length > 0) blocks.push({ times: this.#sharedTimes(length), values: this.#values.slice(0, length) });
      length = 0;
    };
    const add = (time: number, value: number): void => {
      if (length === BLOCK_SAMPLES || (length > 0 && time <= (this.#times[length - 1] ?? NaN))) end();
      this.#times[length] = time;
      this.#values[length++] = value;
    };
    return { add, end };
  }

  #sharedTimes(length: number): Float64Array {
    const key = [length, this.#times[0], this.#times[length - 1]].join();
    const known = this.#knownTimes.get(key);
    const times = this.#times.slice(0, length);
    if (known && Buffer.from(known.buffer).equals(Buffer.from(times.buffer))) return known;
    this.#knownTimes.set(key, times);
    return times;
  }
}

/** Cuts a block at its holes, which another block may fill. */
function stretchesOf({ times, values }: Samples): (Samples & { spacing: number })[] {
  const spacings = differencesOf(times);
  const spacing = middleOf(spacings) || 0;
  const stretches = [];
  for (let start = 0, index = 0; index < times.length; index++) {
    if ((spacings[index] ?? Infinity) <= HOLE_FACTOR * spacing) continue;
    stretches.push({ times: times.subarray(start, index + 1), values: values.subarray(start, index + 1), spacing });
    start = index + 1;
  }
  return stretches;
}

/**
 * Where blocks overlap, the one that began first is followed to its end. Interleaving them could make the counter seem
 * to fall, since a range query's sample is older than its time says.
 */
export function joinBlocks(blocks: readonly Samples[]): Samples {
  const stretches = blocks.flatMap(stretchesOf).sort((a, b) => (a.times[0] ?? 0) - (b.times[0] ?? 0));
  const most = blocks.reduce((sum, { times }) => sum + times.length, 0);
  const [times, values] = [new Float64Array(most), new Float64Array(most)];
  let length = 0;
  for (const stretch of stretches) {
    const [lastTime = -Infinity, lastValue] = [times[length - 1], values[length - 1]];
    let from = 0;
    if ((stretch.times[0] ?? NaN) <= lastTime) {
      while ((stretch.times[from] ?? Infinity) <= lastTime + stretch.spacing / 2) from++;
      // A series that has ended is repeated for a while, with a value that the other series has long passed.
      const stale = stretch.values[from - 1];
      while (stale !== lastValue && stretch.values[from] === stale) from++;
    }
    times.set(stretch.times.subarray(from), length);
    values.set(stretch.values.subarray(from), length);
    length += stretch.times.length - from;
  }
  return { times: times.subarray(0, length), values: values.subarray(0, length) };
}
