import type { Timeline } from "./run-file/index.js";

const MOST_POINTS = 2048;
const MODULUS = 2 ** 31 - 1;

interface Point {
  end: number;
  windows: number;
  /** For each track, the amount and the time for which it was counted. */
  amounts: number[];
  seconds: number[];
}

/** A line is the sum of some tracks' rates. */
export type Line = Omit<Timeline["series"][number], "values" | "sampled"> & { tracks: readonly number[] };

const emptyPoint = (end: number, windows = 0): Point => ({ end, windows, amounts: [], seconds: [] });

function addTo({ amounts, seconds }: Point, track: number, amount: number, duration: number): void {
  amounts[track] = (amounts[track] ?? 0) + amount;
  seconds[track] = (seconds[track] ?? 0) + duration;
}

function join(into: Point, { end, windows, amounts, seconds }: Point): Point {
  amounts.forEach((amount, track) => addTo(into, track, amount, seconds[track] ?? 0));
  return Object.assign(into, { end, windows: into.windows + windows });
}

/** Null where a track was not counted. */
function rateAt({ amounts, seconds }: Point, tracks: readonly number[]): number | null {
  const rate = tracks.reduce((sum, track) => sum + (amounts[track] ?? NaN) / (seconds[track] ?? NaN), 0);
  return Number.isFinite(rate) ? Number(rate.toPrecision(12)) : null;
}

/**
 * Rates over time in bounded memory: whenever it is full, neighbouring points are joined. That flattens bursts, so it also keeps
 * a random sample of single windows for percentiles.
 */
export class TimelineBuilder {
  #points: Point[] = [];
  readonly #sample: Point[] = [];
  /** The points that the current window's counts are added to. */
  #open: Point[] = [];
  #windowsEach = 1;
  #windows = 0;
  #random = 1;

  open(end: number): void {
    if (this.#points.length === MOST_POINTS && this.#points.at(-1)?.windows === this.#windowsEach) {
      this.#points = this.#points.flatMap((point, index, all) =>
        index % 2 === 0 ? join(point, all[index + 1] ?? point) : [],
      );
      this.#windowsEach *= 2;
    }
    let point = this.#points.at(-1);
    if (!point || point.windows === this.#windowsEach) this.#points.push((point = emptyPoint(end)));
    this.#open = [join(point, emptyPoint(end, 1))];

    this.#random = (this.#random * 48_271) % MODULUS;
    const slot =
      ++this.#windows <= MOST_POINTS ? this.#windows - 1 : Math.floor((this.#random / MODULUS) * this.#windows);
    if (slot < MOST_POINTS) this.#open.push((this.#sample[slot] = emptyPoint(end)));
  }

  add(track: number, amount: number, seconds: number): void {
    for (const point of this.#open) addTo(point, track, amount, seconds);
  }

  build(lines: readonly Line[]): Timeline {
    return {
      ends: this.#points.map(({ end }) => end),
      series: lines.map(({ tracks, ...line }) => ({
        ...line,
        values: this.#points.map((point) => rateAt(point, tracks)),
        ...(this.#windowsEach > 1 && { sampled: this.#sample.map((point) => rateAt(point, tracks)) }),
      })),
    };
  }
}
