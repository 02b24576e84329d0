// The lengths of the intervals of `perf stat -I`, which prints only the time at which each one ends.
import { elementAt, formatNumber, sumOf } from "@pmon-bench/pmon-core";
import type { ImportSettings, Reading } from "../format.js";
import type { Tally } from "../tally.js";
import { LATE_SECONDS, UNEVEN, spansWholePeriods } from "./gaps.js";

/** Intervals whose counts differ by less than this factor are likely to be of one length. */
const SAME_COUNTS = 1.3;
/** The first stamps of the runs of a loop differ by less than this, and by less than this share of their value. */
const JITTER = { seconds: 0.009, share: 0.05 };
/** No run counts this share of a whole interval's events in the moment that it takes to end. */
const SHARE_OF_ANOTHER_RUN = 0.25;
const MARK_RUNS = "To mark each run, record with `perf stat -o FILE --append`.";

interface Interval {
  time: number;
  readings: Reading[];
  followsHeading: boolean;
}

/** An interval without readings gives NaN, which is like nothing. */
function countRatio(one: Interval, other: Interval): number {
  const totalOf = ({ readings }: Interval): number =>
    readings.length > 0 ? sumOf(readings, ({ value }) => value ?? 0) : NaN;
  return totalOf(one) / totalOf(other);
}

const isNearOne = (ratio: number, factor: number): boolean => ratio < factor && ratio > 1 / factor;

const isMomentAfter = (first: Interval, { time }: Interval): boolean =>
  time - first.time < Math.min(JITTER.seconds, JITTER.share * first.time);

/** The intervals of one run, or of the runs of a loop. */
export class PerfIntervals {
  /** The interval whose lines are being read. */
  #open: Interval | undefined;
  /** An interval waits for the two after it, since only they show whether lines before it were cut out. */
  readonly #waiting: Interval[] = [];
  #last: (Interval & { seconds: number }) | undefined;
  #offset: number;
  #latestFirstStamp = 0;
  /** Of the runs whose second interval is short, the one whose first stamp is earliest. */
  #shortSecond: { firstStamp: number; second: Interval } | undefined;

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {
    this.#offset = tally.clock;
  }

  /** Gives the list that takes the readings of this time. */
  readingsAt(time: number, followsHeading: boolean): Reading[] {
    if (this.#open?.time !== time) {
      if (this.#open) this.#queue(this.#open);
      this.#open = { time, readings: [], followsHeading };
    }
    return this.#open.readings;
  }

  #note({ readings }: Interval, kind: string, text: string): void {
    this.tally.notes.addCase(kind, `Line ${readings[0]?.line ?? 1}: ${text}`);
  }

  /** After a run of one interval, the next run's stamp may be a little later, and so may the run's own last one. */
  #startsRun(interval: Interval): boolean {
    const [first, second] = this.#waiting;
    if (!first) return false;
    if (interval.time < elementAt(this.#waiting, -1).time) return true;
    if (this.#last) return false;
    // perf repeats its heading within a run too, but only after whole intervals.
    if (first.followsHeading && interval.followsHeading && interval.time < UNEVEN * first.time) return true;
    if (!isMomentAfter(first, interval)) return false;
    const [gap, ratio] = [interval.time - first.time, countRatio(interval, first)];
    const isRun = second !== undefined || ratio > SHARE_OF_ANOTHER_RUN;
    if (isRun || ratio > Math.sqrt(gap / first.time))
      this.#note(
        interval,
        `loop ${String(isRun)}`,
        `This stamp is only ${formatNumber(1000 * gap)} ms after the run's first, so it may end that run or be another run of a loop. It is taken for ${isRun ? "another run" : "the end"}. ${MARK_RUNS}`,
      );
    return isRun;
  }

  #queue(interval: Interval): void {
    if (this.#startsRun(interval)) this.#endRun();
    if (this.#waiting.push(interval) === 3) this.#addNext();
  }

  #noteGap(interval: Interval, seconds: number): void {
    this.#note(
      interval,
      "gap",
      `This interval seems to take ${formatNumber(seconds)} s, far longer than its neighbour. If lines before it were cut out, the rates are too low: leave it out with --from or --to.`,
    );
  }

  /** Takes an interval that seems to be `seconds` long, and its neighbours, which last `period`. */
  #lengthBeside(interval: Interval, seconds: number, neighbours: readonly Interval[], period: number): number {
    const ratios = neighbours.map((neighbour) => countRatio(interval, neighbour));
    if (spansWholePeriods(seconds, period) && ratios.some((ratio) => isNearOne(ratio, SAME_COUNTS))) {
      this.#note(
        interval,
        "cut",
        `Lines before this one seem to be cut out, since its counts are like those of its neighbour. Its interval is taken to last ${formatNumber(period)} s like that one, and not ${formatNumber(seconds)} s.`,
      );
      return period;
    }
    // If perf was only held up, the interval has its neighbours' rate.
    if (!ratios.every((ratio) => isNearOne((ratio * period) / seconds, SAME_COUNTS))) this.#noteGap(interval, seconds);
    return seconds;
  }

  #firstLength(first: Interval): number {
    const [second, third] = this.#waiting;
    this.#latestFirstStamp = Math.max(this.#latestFirstStamp, first.time);
    if (!second) {
      if (this.settings.seconds === undefined && first.time > LATE_SECONDS)
        this.#note(
          first,
          "lone",
          `This is the only interval, so it is taken to last ${formatNumber(first.time)} s, from the start. If lines before it were cut out, the rates are too low: give its length with --seconds.`,
        );
      return this.settings.seconds ?? first.time;
    }
    const period = second.time - first.time;
    if (period < first.time - JITTER.seconds && first.time < (this.#shortSecond?.firstStamp ?? Infinity))
      this.#shortSecond = { firstStamp: first.time, second };
    const isSteady = third !== undefined && Math.abs((third.time - second.time) / period - 1) < 0.5;
    if (isSteady && first.time > UNEVEN * period) return period;
    // The second interval may be the run's last, which is short and may be busy.
    if (!spansWholePeriods(first.time, period) || isMomentAfter(first, second)) return first.time;
    if (third || Math.round(first.time / period) > 2) return this.#lengthBeside(first, first.time, [second], period);
    // A run that ends half way through its second interval is as likely as one missing line.
    if (!first.followsHeading && !isNearOne(countRatio(first, second) / 2, SAME_COUNTS))
      this.#noteGap(first, first.time);
    return first.time;
  }

  #lengthOf(interval: Interval): number {
    const last = this.#last;
    if (!last) return this.#firstLength(interval);
    const seconds = interval.time - last.time;
    // A first interval of no length gives no period to compare with.
    if (seconds < UNEVEN * (last.seconds || Infinity)) return seconds;
    const next = this.#waiting
      .slice(0, 1)
      .filter(({ time }) => isNearOne((time - interval.time) / last.seconds, UNEVEN));
    return this.#lengthBeside(interval, seconds, [last, ...next], last.seconds);
  }

  #addNext(): void {
    const interval = this.#waiting.shift();
    if (!interval) return;
    const { time, readings, followsHeading } = interval;
    const seconds = readings.length > 0 ? this.#lengthOf(interval) : 0;
    if (seconds > 0) this.tally.add(readings, seconds, this.#offset + time);
    this.#last = { time, readings, followsHeading, seconds };
  }

  #endRun(): void {
    while (this.#waiting.length > 0) this.#addNext();
    this.#last = undefined;
    this.#offset = this.tally.clock;
  }

  /** No run's first stamp is later than the period, so a run whose first stamp is earlier than another's ended there. */
  #noteJoinedRuns(): void {
    const short = this.#shortSecond;
    if (short && short.firstStamp < this.#latestFirstStamp - JITTER.seconds)
      this.#note(
        short.second,
        "joined",
        `Some runs of this loop seem to end within their first interval, so this stamp may be another run. If so, the rates are too high. ${MARK_RUNS}`,
      );
  }

  finish(endsMidLine: boolean): void {
    const open = this.#open;
    if (!open) return;
    if (endsMidLine && open.readings.length < (this.#waiting.at(-1)?.readings.length ?? 0)) {
      // Its stamp stays, since that still shows how long the intervals are.
      open.readings = [];
      this.tally.notes.add(`The interval that ends at ${open.time} s is cut short, and is left out.`);
    }
    this.#queue(open);
    this.#endRun();
    this.#noteJoinedRuns();
  }
}
