// A range query gives each step the value of the last scrape before it, and not that scrape's time. Unless the step is a
// multiple of the scrape interval, steps then hold unequal numbers of scrapes, and the rates seem to swing. This finds
// the time over which each increase really came about, as the timing that explains those swings.
import { sumOf } from "@pmon-bench/pmon-core";
import { middleOf } from "./samples.js";

/** Neighbouring intervals between samples that are not repeats. */
export interface Window {
  /** It has one entry more than the others. */
  times: Float64Array;
  /** NaN across a gap or a reset. */
  increases: Float64Array;
  /** By the samples' times. */
  seconds: Float64Array;
  /** How many repeats of its first sample each interval spans. */
  repeats: Uint32Array;
}

const USUAL_SCRAPE_SECONDS = [5, 10, 15, 20, 30, 60, 120, 300];
const MOST_PHASES = 60;
/** Prometheus's times are in milliseconds. */
const TICK = 0.001;
/** The limit on a change of the rate's logarithm, so that a few real bursts do not decide. */
const LARGEST_SWING = 1.5;
/** The log-likelihood ratio that a timing needs to overrule samples that have no repeats. */
const ENOUGH_EVIDENCE = 25;
const FEWEST_SWINGS = 6;
/** In powers of two. */
const DOUBLE_TOLERANCE = 0.6;
/** Above this share of intervals, repeats are no accident. */
const COMMON_REPEATS = 0.01;

/** The changes of the rate's logarithm from each interval to the next. */
function swingsOf({ increases }: Window, seconds: Float64Array): Float64Array {
  const swings = new Float64Array(seconds.length);
  let count = 0;
  for (let index = 1, last = (increases[0] ?? NaN) / (seconds[0] ?? NaN); index < seconds.length; index++) {
    const rate = (increases[index] ?? NaN) / (seconds[index] ?? NaN);
    if (rate > 0 && last > 0)
      swings[count++] = Math.max(-LARGEST_SWING, Math.min(LARGEST_SWING, Math.log(rate / last)));
    last = rate;
  }
  return swings.subarray(0, count);
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += (a[index] ?? 0) * (b[index] ?? 0);
  return sum;
}

function roughnessOf(window: Window, seconds: Float64Array): number {
  const swings = swingsOf(window, seconds);
  return dot(swings, swings);
}

/** With a step shorter than the scrape interval, each new value is one scrape later, whenever it shows. */
function oneScrapeEach({ seconds, increases, repeats }: Window): Float64Array {
  const known = seconds.filter((_, index) => !Number.isNaN(increases[index]));
  const step = middleOf(seconds.map((length, index) => length / (1 + (repeats[index] ?? 0))));
  const meanOf = (some: Float64Array): number => some.reduce((sum, length) => sum + length, 0) / some.length;
  const longest = meanOf(known) + step;
  const mean = meanOf(known.filter((length) => length < longest));
  // The first and the last sample may each be up to a step late.
  const interval =
    Math.abs(mean - Math.round(mean)) <= Math.max(0.01 * mean, step / known.length) ? Math.round(mean) || mean : mean;
  return seconds.map((length) => (length < longest ? interval : Math.max(length, 2 * interval)));
}

/** Where scrapes and steps nearly coincide, a late scrape gives a repeat, and the next punctual one gives a double. */
function lateScrapes({ seconds, increases, repeats }: Window): Float64Array {
  const corrected = seconds.slice();
  /** The base-2 logarithm of an increase over its neighbours', which is 1 for a double. */
  const excessAt = (index: number): number => {
    const around = [increases[index - 1] ?? NaN, increases[index + 1] ?? NaN].filter((increase) => increase > 0);
    return Math.log2(((increases[index] ?? NaN) * around.length) / sumOf(around, (increase) => increase));
  };
  /** The interval that is most like a double, from `first` up to the next repeat or gap. */
  const doubleFrom = (first: number): number | undefined => {
    let [best, least]: [number | undefined, number] = [undefined, DOUBLE_TOLERANCE];
    for (let index = first; repeats[index] === 0 && !Number.isNaN(increases[index]); index++) {
      const error = Math.abs(excessAt(index) - 1);
      if (error < least) [best, least] = [index, error];
    }
    return best;
  };
  const areCommon = repeats.filter((count) => count === 1).length > COMMON_REPEATS * repeats.length;
  for (const [index, length] of seconds.entries()) {
    if (repeats[index] === 1) {
      const double = excessAt(index) > 1 - DOUBLE_TOLERANCE ? undefined : doubleFrom(index + 1);
      if (double === undefined) continue;
      corrected[index] = length / 2;
      corrected[double] = length;
    } else if (Number.isNaN(increases[index - 1] ?? NaN)) {
      // A double's repeat may lie before the window or in a gap.
      const double = doubleFrom(index);
      if (double !== undefined && (areCommon || repeats[double + 1] === 1)) corrected[double] = 2 * length;
    }
  }
  return corrected;
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/** The timings that a usual scrape interval gives at each phase, if the step is longer and no multiple of it. */
function* unalignedScrapes({ times, seconds }: Window, step: number): Generator<Float64Array> {
  const origin = times[0] ?? NaN;
  for (const interval of USUAL_SCRAPE_SECONDS.filter((usual) => usual < step && usual > step / 200)) {
    const ticks = Math.round(interval / TICK);
    const phases = Math.min(MOST_PHASES, ticks / greatestDivisor(ticks, Math.round(step / TICK)));
    for (let phase = 0; phases > 1 && phase < phases; phase++) {
      const scrapeAt = (index: number): number =>
        Math.floor(((times[index] ?? NaN) - origin) / interval + (phase + 0.5) / phases);
      const timing = new Float64Array(seconds.length);
      for (let index = 0; index < timing.length; index++)
        timing[index] = interval * (scrapeAt(index + 1) - scrapeAt(index));
      yield timing;
    }
  }
}

function bestUnaligned(window: Window): Float64Array | undefined {
  const { seconds, increases } = window;
  const step = middleOf(seconds);
  // A range query's steps are exactly equal.
  if (seconds.some((length, index) => Math.abs(length - step) > TICK / 2 && !Number.isNaN(increases[index])))
    return undefined;
  const swings = swingsOf(window, seconds);
  if (swings.length < FEWEST_SWINGS) return undefined;
  let best: Float64Array | undefined;
  let least = dot(swings, swings) * Math.exp(-ENOUGH_EVIDENCE / swings.length);
  for (const timing of unalignedScrapes(window, step)) {
    const left = swingsOf(window, timing);
    const roughness = dot(left, left);
    if (roughness >= least) continue;
    // A workload's own rhythm may have the same period, but it would hardly have the same size too.
    const explained = swings.map((swing, index) => swing - (left[index] ?? 0));
    if (Math.abs(dot(left, explained)) < 0.25 * dot(explained, explained)) [best, least] = [timing, roughness];
  }
  return best;
}

/** Gives the seconds that each increase took, or nothing if the samples' own times hold. */
export function scrapeSecondsOf(window: Window): Float64Array | undefined {
  const { repeats, increases } = window;
  if (!repeats.some((count, index) => count > 0 && !Number.isNaN(increases[index]))) return bestUnaligned(window);
  const [even, late] = [oneScrapeEach(window), lateScrapes(window)];
  return roughnessOf(window, even) <= roughnessOf(window, late) ? even : late;
}
