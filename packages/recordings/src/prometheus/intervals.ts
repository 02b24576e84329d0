// Turns one counter's samples into its increase and its rates, allowing for resets, gaps and a range query's repeats.
import { HOLE_FACTOR, type Samples, differencesOf, rankOf, usualSpacing } from "./samples.js";
import { scrapeSecondsOf } from "./scrape-times.js";

export type Span = [from: number, to: number];

export interface Intervals {
  /** The intervals' bounds in Unix time, so there is one more of these than of the rates. */
  times: Float64Array;
  /** Per second, and NaN where the rate is unknown. */
  rates: Float64Array;
}

export interface CounterHistory extends Intervals {
  /** From the first sample to the last, as Prometheus counts it: after a reset, the counter began at 0. */
  increase: number;
  /** The time that the increase covers. */
  countedSeconds: number;
  gaps: Span[];
  resets: Span[];
  /** The parts of the gaps in which the exporter was up and did not count. */
  leftOut: Span[];
  /** Whether the samples' times were found not to be those of the scrapes. */
  isRetimed: boolean;
}

export interface Exporter {
  /** Each of its start times, and when that was first seen. */
  starts: ReadonlyMap<number, number>;
  /** When it is known to have answered. */
  scrapeTimes: Float64Array;
}

/** A single repeat comes from a late scrape, and two or more in place of new values from scrapes that stopped. */
const STALL_FACTOR = 2.5;
const WINDOW_INTERVALS = 1024;
/** The series of one scrape have the same time, to the millisecond. */
const SAME_SCRAPE_SECONDS = 0.0005;

/** The times at which a counter that never stands still has its previous value. There was no new scrape then. */
export function repeatTimesOf({ times, values }: Samples): Float64Array {
  const repeated = [];
  for (let index = 1; index < times.length; index++)
    if (values[index] === values[index - 1]) repeated.push(times[index] ?? NaN);
  return Float64Array.from(repeated);
}

interface FreshSamples extends Samples {
  /** For the interval that begins at each sample: the repeats in it, and whether samples are missing from it. */
  repeats: Uint32Array;
  holes: Uint8Array;
}

function withoutRepeats({ times, values }: Samples, repeatTimes: Float64Array): FreshSamples {
  const spacings = differencesOf(times);
  const usualAt = usualSpacing(spacings);
  const [freshTimes, freshValues] = repeatTimes.length > 0 ? [times.slice(), values.slice()] : [times, values];
  const [repeats, holes] = [new Uint32Array(times.length), new Uint8Array(times.length)];
  let [last, next] = [0, 0];
  for (let index = 1; index < times.length; index++) {
    const time = times[index] ?? NaN;
    const value = values[index] ?? NaN;
    if ((spacings[index - 1] ?? NaN) > HOLE_FACTOR * usualAt(index - 1)) holes[last] = 1;
    while (next < repeatTimes.length && (repeatTimes[next] ?? NaN) < time) next++;
    if (value === freshValues[last] && repeatTimes[next] === time) repeats[last] = (repeats[last] ?? 0) + 1;
    else {
      freshTimes[++last] = time;
      freshValues[last] = value;
    }
  }
  return { times: freshTimes.subarray(0, last + 1), values: freshValues.subarray(0, last + 1), repeats, holes };
}

/** Gives the time at which the exporter started between two samples, if it did. It must be asked in the order of time. */
function restartFinder(starts: ReadonlyMap<number, number>): (from: number, to: number) => number | undefined {
  const sorted = [...starts].map(([start, seen]) => ({ start, seen })).sort((a, b) => a.seen - b.seen);
  let next = 0;
  return (from, to) => {
    let started;
    // The exporter's clock may differ from Prometheus's, so a change in the very same scrape counts whatever it says.
    for (let entry = sorted[next]; entry && entry.seen <= to; entry = sorted[++next])
      if (entry.seen > from && (entry.start > from || (next > 0 && entry.seen === to)))
        started = Math.min(to, entry.start);
    return started;
  };
}

/**
 * The exporter leaves out a series that it cannot count, and later goes on from the old total. This gives the part of the
 * hole before the sample at `index` for which it did so. A series that Prometheus dropped has gone on rising instead.
 */
function leftOutBefore({ times, values }: Samples, index: number, scrapeTimes: Float64Array): Span | undefined {
  const at = (numbers: Float64Array, offset: number): number => numbers[index + offset] ?? NaN;
  const [from, to] = [at(times, -1), at(times, 0)];
  const rateUpTo = (offset: number): number =>
    (at(values, offset) - at(values, offset - 1)) / (at(times, offset) - at(times, offset - 1));
  const scrape = scrapeTimes[rankOf(scrapeTimes, to - SAME_SCRAPE_SECONDS)] ?? NaN;
  if (!(scrape > from + SAME_SCRAPE_SECONDS)) return undefined;
  const around = Math.max(rateUpTo(-1) || 0, rateUpTo(1) || 0);
  const hasRisen = at(values, 0) - at(values, -1) > around * (to - (from + scrape) / 2);
  return hasRisen ? undefined : [from, scrape];
}

export function counterHistoryOf(
  samples: Samples,
  repeatTimes: Float64Array,
  { starts, scrapeTimes }: Exporter,
): CounterHistory {
  const { times, values, repeats, holes } = withoutRepeats(samples, repeatTimes);
  const [seconds, increases] = [differencesOf(times), differencesOf(values)];
  const [usualAt, restartBetween] = [usualSpacing(seconds), restartFinder(starts)];
  const gaps: Span[] = [];
  const resets: Span[] = [];
  const leftOut: Span[] = [];
  let countedSeconds = (times.at(-1) ?? 0) - (times[0] ?? 0);
  // Summing whole stretches keeps the increase exact where adding each interval's would round.
  let [increase, base] = [0, values[0] ?? 0];
  for (let index = 0; index < seconds.length; index++) {
    const from = times[index] ?? NaN;
    const to = times[index + 1] ?? NaN;
    const started = restartBetween(from, to);
    const isReset = started !== undefined || (increases[index] ?? NaN) < 0;
    const repeated = repeats[index] ?? 0;
    const isGap = holes[index] === 1 || (repeated > 0 && to - from > STALL_FACTOR * usualAt(index));
    if (isReset) {
      [increase, base] = [increase + ((values[index] ?? NaN) - base), 0];
      resets.push([from, to]);
      // Without a start time, the exporter is taken to have started just before it was scraped again.
      countedSeconds -= Math.max(0, (started ?? to - usualAt(index)) - from);
    }
    if (isGap) gaps.push([from, to]);
    if (holes[index] === 1 && !isReset) {
      const span = leftOutBefore(samples, rankOf(samples.times, to), scrapeTimes);
      if (span) leftOut.push(span);
    }
    if (isReset || isGap) increases[index] = NaN;
    // The scrapes stopped at some point of the step before the repeats, which therefore has only a part of its traffic.
    if (isGap && repeated > 0 && index > 0) increases[index - 1] = NaN;
  }
  increase += (values.at(-1) ?? 0) - base;
  for (const [from, to] of leftOut) countedSeconds -= to - from;
  const [lastFresh = NaN, last = NaN] = [times.at(-1), samples.times.at(-1)];
  if (last - lastFresh > STALL_FACTOR * usualAt(seconds.length)) {
    gaps.push([lastFresh, last]);
    increases[seconds.length - 1] = NaN;
  }

  let isRetimed = false;
  const windows = Math.max(1, Math.round(seconds.length / WINDOW_INTERVALS));
  for (let window = 0; window < windows; window++) {
    const [from, to] = [window, window + 1].map((bound) => Math.round((bound * seconds.length) / windows)) as Span;
    const scraped = scrapeSecondsOf({
      times: times.subarray(from, to + 1),
      increases: increases.subarray(from, to),
      seconds: seconds.subarray(from, to),
      repeats: repeats.subarray(from, to),
    });
    if (!scraped) continue;
    isRetimed ||= scraped.some(
      (length, index) =>
        Math.abs(length / (seconds[from + index] ?? NaN) - 1) > 0.001 && !Number.isNaN(increases[from + index]),
    );
    seconds.set(scraped, from);
  }
  for (let index = 0; index < seconds.length; index++)
    increases[index] = (increases[index] ?? NaN) / (seconds[index] ?? NaN);
  return { times, rates: increases, increase, countedSeconds, gaps, resets, leftOut, isRetimed };
}

/** The rates at the middles of other intervals. Series of the same scrapes have the same intervals, so this is exact for them. */
export function ratesDuring({ times, rates }: Intervals, bounds: Float64Array): Float64Array {
  const found = new Float64Array(Math.max(0, bounds.length - 1));
  for (let index = 0, own = -1; index < found.length; index++) {
    const middle = ((bounds[index] ?? NaN) + (bounds[index + 1] ?? NaN)) / 2;
    while ((times[own + 1] ?? Infinity) <= middle) own++;
    found[index] = rates[own] ?? NaN;
  }
  return found;
}
