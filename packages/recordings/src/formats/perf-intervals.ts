// The lengths of the intervals of `perf stat -I`, which prints only the time at which each one ends.
import { elementAt, formatNumber, sumOf } from "@pmon-bench/pmon-core";
import type { ImportSettings, Reading } from "../format.js";
import type { Tally } from "../tally.js";

/** An interval this many times as long as its neighbour may hide lines that were cut out. */
const GAP = 20;
/** Intervals whose counts differ by less than this factor are likely to be of one length. */
const SAME_COUNTS = 1.3;
/** A lone interval that ends later than this may as well be one line of many. */
const LATE_SECONDS = 1.5;

interface Interval {
  time: number;
  readings: Reading[];
}

function countAlike(one: Interval, other: Interval): boolean {
  const totalOf = ({ readings }: Interval): number => sumOf(readings, ({ value }) => value ?? NaN);
  const ratio = totalOf(one) / totalOf(other);
  return ratio < SAME_COUNTS && ratio > 1 / SAME_COUNTS;
}

/** The intervals of one run. */
export class PerfIntervals {
  /** The first three wait here, since only they show whether the run's beginning was cut off. */
  readonly #waiting: Interval[] = [];
  #last: (Interval & { seconds: number }) | undefined;
  readonly #offset: number;

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {
    this.#offset = tally.clock;
  }

  /** Whether a line of this time must belong to another run. */
  isPast(time: number): boolean {
    return time < (this.#waiting.at(-1)?.time ?? 0);
  }

  /** Gives the list that takes the readings of this time. */
  readingsAt(time: number): Reading[] {
    if (this.#waiting.at(-1)?.time !== time) {
      if (this.#last || this.#waiting.length === 3) this.#flush();
      this.#waiting.push({ time, readings: [] });
    }
    return elementAt(this.#waiting, -1).readings;
  }

  #noteGap({ readings }: Interval, kind: string, text: string): void {
    this.tally.notes.addCase(kind, `Line ${readings[0]?.line ?? 1}: ${text}`);
  }

  /** Takes an interval that seems to be `seconds` long, and the length of a neighbour. */
  #lengthBeside(interval: Interval, seconds: number, neighbour: Interval, period: number): number {
    // A run's last interval may be short and busy, but lines that were cut out make a whole number of periods.
    const periods = seconds / period;
    const isMultiple = periods > GAP || (periods > 1.5 && Math.abs(periods - Math.round(periods)) < 0.05);
    if (isMultiple && countAlike(interval, neighbour)) {
      this.#noteGap(
        interval,
        "cut",
        `Lines before this one seem to be cut out, since its counts are like those of its neighbour. Its interval is taken to last ${formatNumber(period)} s like that one, and not ${formatNumber(seconds)} s.`,
      );
      return period;
    }
    if (periods > GAP)
      this.#noteGap(
        interval,
        "gap",
        `This interval seems to take ${formatNumber(seconds)} s, far longer than its neighbour. If lines before it were cut out, the rates are too low: leave it out with --from or --to.`,
      );
    return seconds;
  }

  #firstLength(first: Interval): number {
    const [, second, third] = this.#waiting;
    if (!second) {
      if (this.settings.seconds === undefined && first.time > LATE_SECONDS)
        this.#noteGap(
          first,
          "lone",
          `This is the only interval, so it is taken to last ${formatNumber(first.time)} s, from the start. If lines before it were cut out, the rates are too low: give its length with --seconds.`,
        );
      return this.settings.seconds ?? first.time;
    }
    const period = second.time - first.time;
    const isSteady = third !== undefined && Math.abs((third.time - second.time) / period - 1) < 0.5;
    return isSteady && first.time > 1.5 * period ? period : this.#lengthBeside(first, first.time, second, period);
  }

  #flush(): void {
    for (const interval of this.#waiting) {
      const { time, readings } = interval;
      const last = this.#last;
      // A first interval of no length gives no period to compare with.
      const seconds = last
        ? this.#lengthBeside(interval, time - last.time, last, last.seconds || Infinity)
        : this.#firstLength(interval);
      if (seconds > 0) this.tally.add(readings, seconds, this.#offset + time);
      this.#last = { time, readings, seconds };
    }
    this.#waiting.length = 0;
  }

  finish(endsMidLine: boolean): void {
    const [last, before = this.#last] = [this.#waiting.at(-1), this.#waiting.at(-2)];
    if (endsMidLine && last && before && last.readings.length < before.readings.length) {
      this.#waiting.pop();
      this.tally.notes.add(`The interval that ends at ${last.time} s is cut short, and is left out.`);
    }
    this.#flush();
  }
}
