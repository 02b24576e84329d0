// Equal parts of calendar time, for the timeline.
import type { Intervals } from "./intervals.js";

const MOST_BINS = 720;

export class CalendarBins {
  readonly ends: number[];
  readonly #width: number;

  /** Each bin is a whole number of the usual interval. */
  constructor(
    private readonly start: number,
    end: number,
    intervalSeconds: number,
  ) {
    const intervals = Math.max(1, Math.round((end - start) / intervalSeconds));
    const each = Math.ceil(intervals / MOST_BINS);
    this.#width = (each * (end - start)) / intervals;
    this.ends = Array.from({ length: Math.ceil(intervals / each) }, (_, bin) =>
      Math.min(end, start + (bin + 1) * this.#width),
    );
  }

  /** A bin that is unknown for most of its time is null, so that a gap stays open in a chart. */
  summarize({ times, rates }: Intervals): Record<"means" | "peaks", (number | null)[]> {
    const bins = this.ends.map((end, bin) => ({
      start: this.ends[bin - 1] ?? this.start,
      end,
      amount: 0,
      seconds: 0,
      peak: 0,
    }));
    for (let index = 0; index < rates.length; index++) {
      const rate = rates[index] ?? NaN;
      const from = times[index] ?? NaN;
      const to = times[index + 1] ?? NaN;
      if (Number.isNaN(rate)) continue;
      let at = Math.floor((from - this.start) / this.#width);
      for (let bin = bins[at]; bin && bin.start < to; bin = bins[++at]) {
        const seconds = Math.min(to, bin.end) - Math.max(from, bin.start);
        bin.amount += rate * seconds;
        bin.seconds += seconds;
        // A sliver of a neighbour, from rounding or a late scrape, must not lend its peak.
        if (seconds > 0.01 * Math.min(to - from, this.#width)) bin.peak = Math.max(bin.peak, rate);
      }
    }
    const each = (of: (bin: (typeof bins)[number]) => number): (number | null)[] =>
      bins.map((bin) => (bin.seconds >= (bin.end - bin.start) / 2 ? Number(of(bin).toPrecision(9)) : null));
    return { means: each(({ amount, seconds }) => amount / seconds), peaks: each(({ peak }) => peak) };
  }
}
