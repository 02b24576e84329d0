// The values of a share or an occupancy at each setting of its kernels.
import {
  CONTROL_TERM,
  type CountedWindow,
  type FormulaSamples,
  PREFETCH_TERM,
  QUANTITIES,
  type Sample,
  evaluate,
  eventsIn,
  groupBy,
  parseFormula,
  sumOf,
  valueIn,
} from "@pmon-bench/pmon-core";
import { interquartileRange, mean, median, quantile } from "simple-statistics";
import { MOST_HOST_ERROR } from "./cross-check.js";
import { type Point, meanInterval } from "./fit.js";
import type { Range } from "./kernel-verdict.js";
import { BUSY_QUANTILE, countedSockets, nominalOf, readerOf, samplesOf, undisturbed } from "./readings.js";

export interface LevelReading {
  kernel: string;
  label: string;
  /** The kernel also made requests that the formula should leave out. */
  isControl: boolean;
  /** Each window's value, less the usual background, against the known one. */
  points: Point[];
  nominal: number;
  /** What the kernel may cause, and the same if no prefetcher adds to it. */
  known: Range;
  unprefetched: Range;
  value: number | null;
  interval: Range | null;
  /** The interval, if the background may also have been in a burst throughout. */
  widest: Range | null;
}

type Background = (idle: number[]) => number;
const USUAL: Background = median;
/** As for a total, the kernel may have crowded the background out, or met it at its busiest. */
const EXTREMES: Background[] = [() => 0, (idle) => quantile(idle, BUSY_QUANTILE)];
/** Tukey's outer fence, which grows with the idle windows' spread and is not moved by a single outlier. */
const IN_A_BURST: Background = (idle) => quantile(idle, 0.75) + 3 * interquartileRange(idle);

/** Other programs add to an occupancy itself, and to each of the counts that a share is made of. */
function readerLess(
  background: Background,
  { quantity, metric, idle }: FormulaSamples,
  socket: number | null,
): (window: CountedWindow) => number | null {
  const expression = parseFormula(metric.formula);
  const there = (window: CountedWindow): CountedWindow => ({
    seconds: window.seconds,
    counts: window.counts.filter((count) => socket === null || count.socket === socket),
  });
  const whenIdle = (read: (window: CountedWindow) => number | null): number => {
    const values = idle.flatMap((window) => read(there(window)) ?? []);
    return values.length > 0 ? background(values) : 0;
  };
  if (QUANTITIES[quantity].unit !== "fraction") {
    const read = readerOf(metric.formula);
    const level = whenIdle(read);
    return (window) => {
      const value = read(there(window));
      return value === null ? null : value - level;
    };
  }
  const rateOf = (event: string): number =>
    whenIdle((window) => {
      const count = valueIn(window, event);
      return count === null ? null : count / window.seconds;
    });
  const rates = new Map(eventsIn(expression).map((event) => [event, rateOf(event)]));
  return (window) =>
    evaluate(expression, (name) => {
      const value = valueIn(there(window), name);
      return value === null ? null : Math.max(0, value - (rates.get(name) ?? 0) * window.seconds);
    });
}

/** The share of the possible prefetches that DRAM's counters leave room for. It is all of them if DRAM was not counted. */
function prefetchedShare(check: FormulaSamples): number {
  const { crossChecks = [], idle } = check;
  const samples = samplesOf(check).filter(({ others }) => others?.["dram.read"]);
  const formula = crossChecks.find(({ measures }) => measures === "dram.read")?.formula;
  if (formula === undefined) return 1;
  const read = readerOf(formula);
  const total = (windows: readonly CountedWindow[]): number => sumOf(windows, (window) => read(window) ?? NaN);
  const seconds = (windows: readonly CountedWindow[]): number => sumOf(windows, (window) => window.seconds);
  const counted = total(samples) - (total(idle) / seconds(idle)) * seconds(samples);
  const excess = counted / sumOf(samples, ({ others }) => others?.["dram.read"] ?? 0) - 1;
  // Counters that miss some of the chase's own lines say nothing about prefetches.
  return excess > -MOST_HOST_ERROR ? Math.min(1, Math.max(0, excess)) : 1;
}

function readingOf(
  kernel: string,
  samples: readonly [Sample, ...Sample[]],
  prefetched: number,
  check: FormulaSamples,
): LevelReading {
  const [{ setting, expected }] = samples;
  const socket = countedSockets(check).length > 0 ? (expected[0]?.socket ?? null) : null;
  const meanOf = (bound: "low" | "high", isPrefetch: boolean): number =>
    mean(
      samples.map((sample) =>
        sumOf(sample.expected, (term) => ((term.term === PREFETCH_TERM) === isPrefetch ? term[bound] : 0)),
      ),
    );
  const pointsLess = (background: Background): Point[] => {
    const read = readerLess(background, check, socket);
    return samples.flatMap((sample) => {
      const y = read(sample);
      return y === null ? [] : { x: nominalOf(sample), y };
    });
  };
  const nominal = mean(samples.map(nominalOf));
  // The known value varies a little between samples, which is no noise of the formula's.
  const centred = (points: readonly Point[]): number[] => points.map(({ x, y }) => y - x + nominal);
  const points = pointsLess(USUAL);
  const intervalUnder = (backgrounds: readonly Background[]): Range | null => {
    const ends = backgrounds.flatMap((background) => meanInterval(centred(pointsLess(background))) ?? []);
    return points.length > 1 ? [Math.min(...ends), Math.max(...ends)] : null;
  };
  const unprefetched: Range = [meanOf("low", false), meanOf("high", false)];
  return {
    kernel,
    label: setting === undefined ? kernel : `${kernel} with ${setting}`,
    isControl: expected.some(({ term }) => term === CONTROL_TERM),
    points,
    nominal,
    known: [unprefetched[0] + prefetched * meanOf("low", true), unprefetched[1] + prefetched * meanOf("high", true)],
    unprefetched,
    value: points.length > 0 ? mean(centred(points)) : null,
    interval: intervalUnder([USUAL, ...EXTREMES]),
    widest: intervalUnder([USUAL, ...EXTREMES, IN_A_BURST]),
  };
}

/** The controls, and then from the lowest known value to the highest. */
export function levelReadings(check: FormulaSamples): LevelReading[] {
  const prefetched = prefetchedShare(check);
  return check.series
    .flatMap((series) =>
      [...groupBy(undisturbed(series), ({ setting }) => setting).values()].map((samples) =>
        readingOf(series.kernel, samples, prefetched, check),
      ),
    )
    .sort((a, b) => Number(b.isControl) - Number(a.isControl) || a.nominal - b.nominal);
}
