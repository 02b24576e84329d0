import { GiB, KiB, MiB, type Platform, TimelineBuilder, formatNumber, formatRate } from "@pmon-bench/pmon-core";
import { LineError, type Reading } from "./format.js";
import { identify } from "./identify.js";
import { Notes } from "./notes.js";
import { type OtherMemory, otherMemoryOf } from "./other-memory.js";
import type { SourcePart, Source } from "./sources.js";

/** One counter through the whole recording. */
export interface Series extends Pick<Reading, "event" | "box" | "place" | "unit"> {
  source: Source | undefined;
  part: string;
  otherMemory: OtherMemory | undefined;
  /** Whether its box is known to exist. */
  wasOpened: boolean;
  /** The bytes of one printed unit, if it has a source. */
  bytesPerUnit: number;
  track: number;
  total: number;
  /** The time that it was counted for, and the lowest fraction of a window that multiplexing let it run for. */
  seconds: number;
  share: number;
  /** The time in which its program slept. */
  idleSeconds: number;
  /** Its last window, its first and last values, and the number of windows in which the value rose and did not rise. */
  window: number;
  first: number;
  last: number;
  rises: number;
  others: number;
  /** Windows repeat their order, so this is usually the next one wanted. */
  next?: Series;
}

const BYTE_UNITS = { b: 1, bytes: 1, kb: 1e3, kib: KiB, mb: 1e6, mib: MiB, gb: 1e9, gib: GiB } as Partial<
  Record<string, number>
>;
const LONGEST_SECONDS = 1e10;
const MOST_SERIES = 100_000;
/** The most bytes per second that one socket of an unknown processor is believed to move. */
const ANY_PEAK = 2e12;
const MOST_SOCKETS = 8;
/** An interval's time stamps are only roughly those of its readings. */
const PEAK_SLACK = 1.25;
/** A difference taken across a wrap comes out near 2^64, and no true count comes near half of that. */
export const WRAPPED = 0.98 * 2 ** 63;
const WIDTHS = [32, 36, 40, 44, 48, 64];

/** Adds up a recording's windows as they are read, in bounded memory. */
export class Tally {
  readonly notes = new Notes();
  readonly timeline = new TimelineBuilder();
  readonly series = new Map<string, Series>();
  processor: string | null = null;
  /** The total time of the windows in the range. A window of unknown length counts as one second. */
  seconds = 0;
  knowsSeconds = true;
  /** Whether the tool printed rates, which cannot be running totals. */
  isFromRates = false;
  windows = 0;
  /** The time after the last window. */
  clock = 0;
  #tracks = 0;
  #previous: Series | undefined;

  constructor(
    public platform: Platform | undefined,
    private readonly range: readonly [from: number, to: number],
  ) {}

  #shareOf({ event, unit }: Reading): SourcePart | undefined {
    const { share, assumed, unclear } = identify(event, this.platform);
    if (unclear) this.notes.add(`${event} means different things on different processors. Give --platform.`);
    if (assumed !== undefined) this.notes.add(`${event} is taken for ${assumed}. Give --platform to be sure.`);
    if (!share || unit === "" || unit.toLowerCase() in BYTE_UNITS) return share;
    this.notes.add(`${event} is in "${unit}", which is not a unit of bytes, so it gives no quantity.`);
    return undefined;
  }

  #seriesOf(reading: Reading): Series {
    const { event, box, place, unit } = reading;
    const guess = this.#previous?.next;
    if (guess?.event === event && guess.place === place && guess.box === box) return (this.#previous = guess);
    const key = JSON.stringify([event, box, place]);
    let series = this.series.get(key);
    if (!series) {
      if (this.series.size === MOST_SERIES)
        throw new LineError(
          reading.line,
          `There are more than ${formatNumber(MOST_SERIES)} different counters. Check that it is the right file.`,
        );
      const otherMemory = otherMemoryOf(reading);
      // High-bandwidth memory has events of the same names as DRAM's.
      const { source, part = "" } = (otherMemory ? undefined : this.#shareOf(reading)) ?? {};
      // Parsing the key copies the strings. A slice of a line would keep a whole chunk of the file in memory.
      const [eventCopy, boxCopy, placeCopy] = JSON.parse(key) as [string, string | null, string];
      const bytesPerUnit = BYTE_UNITS[unit.toLowerCase()] ?? source?.bytesEach ?? 0;
      const progress = {
        total: 0,
        seconds: 0,
        idleSeconds: 0,
        share: 1,
        window: 0,
        first: NaN,
        last: Infinity,
        rises: 0,
        others: 0,
      };
      series = {
        event: eventCopy,
        box: boxCopy,
        place: placeCopy,
        unit,
        source,
        part,
        otherMemory,
        wasOpened: reading.wasOpened ?? false,
        bytesPerUnit,
        track: source ? this.#tracks++ : -1,
        ...progress,
      };
      this.series.set(key, series);
    }
    if (this.#previous) this.#previous.next = series;
    return (this.#previous = series);
  }

  /** Whether a value cannot be true, which it then notes. */
  #isImpossible(
    { source, bytesPerUnit, event, box, place }: Series,
    value: number,
    line: number,
    seconds: number | null,
  ): boolean {
    const count = source ? (value * bytesPerUnit) / source.bytesEach : value;
    const rate = (value * bytesPerUnit) / (seconds ?? Infinity);
    const socketPeak = (source && this.platform?.peaks?.[source.quantity]?.bytesPerSecond) ?? ANY_PEAK;
    const peak = source?.peakBytesPerSecond ?? socketPeak * (place === "" ? MOST_SOCKETS : 1);
    const isWrap = count >= WRAPPED || (seconds === null && source && count >= 0.999 * 2 ** 48 && count <= 2 ** 48);
    if (!isWrap && !(source && rate > PEAK_SLACK * peak)) return false;
    this.notes.addCase(`impossible ${event}`, () => {
      // No wrap gives more than 2^64, though a printed figure may be rounded up to a little more.
      const width = WIDTHS.find((bits) => Math.abs(count / 2 ** bits - 1) < 0.02 && count < 1.0001 * 2 ** 64);
      const where = box === null || event.includes(box) ? "" : ` of ${box}`;
      const finding =
        source && seconds !== null ? `gives ${formatRate(rate)}, an impossible rate` : "is impossibly large";
      return `Line ${line}: ${event}${where} ${finding}.${width === undefined ? "" : ` That is about 2^${width} counts, so its counter probably wrapped.`} It is taken as not counted.`;
    });
    return true;
  }

  /** `end` is on the recording's own clock, if it has one. */
  add(readings: readonly Reading[], seconds: number | null, end = this.clock + (seconds ?? 0)): void {
    if (readings.length === 0) return;
    if (!(end < LONGEST_SECONDS))
      throw new LineError(readings[0]?.line ?? 1, `A time of ${end} s is beyond any recording. Check the time stamps.`);
    this.clock = end;
    const middle = end - (seconds ?? 0) / 2;
    if (middle < this.range[0] || middle > this.range[1]) return;
    const window = ++this.windows;
    this.seconds += seconds ?? 1;
    this.knowsSeconds &&= seconds !== null;
    this.timeline.open(end);
    for (const reading of readings) {
      const series = this.#seriesOf(reading);
      const { value, line } = reading;
      if (series.window === window) {
        this.notes.addCase(
          "repeated",
          () => `Line ${line}: ${series.event} is there twice for the same time, and only the first is used.`,
        );
        continue;
      }
      const countedSeconds = reading.seconds ?? seconds;
      if (reading.wasIdle && !series.source && series.box === null) series.idleSeconds += countedSeconds ?? 0;
      if (value === null) continue;
      series.window = window;
      if (reading.unit !== series.unit && series.seconds > 0)
        throw new LineError(
          line,
          `${series.event} changes its unit from "${series.unit}" to "${reading.unit}". Import each run by itself.`,
        );
      if (reading.unit !== series.unit)
        Object.assign(series, {
          unit: reading.unit,
          bytesPerUnit: BYTE_UNITS[reading.unit.toLowerCase()] ?? series.source?.bytesEach ?? 0,
        });
      if (series.source && reading.unit === "" && !Number.isInteger(value))
        throw new LineError(
          line,
          `${series.event} has a fraction and no unit, so it was scaled by an unknown factor. Import the tool's own output.`,
        );
      if (this.#isImpossible(series, value, line, countedSeconds)) continue;
      if (series.seconds === 0) series.first = value;
      series.total += value;
      series.seconds += countedSeconds ?? 1;
      series.share = Math.min(series.share, reading.share);
      if (value > series.last) series.rises++;
      else series.others++;
      series.last = value;
      if (series.source) this.timeline.add(series.track, value * series.bytesPerUnit, countedSeconds ?? NaN);
    }
  }
}
