// The server's DRAM traffic in every interval, reduced to the percentiles that a plan and a trend need.
import { DAY_SECONDS, type DemandHistory, type Quantity } from "@pmon-bench/pmon-core";
import type { CalendarBins } from "./calendar-bins.js";
import { differencesOf, rankOf } from "./samples.js";

/** One socket's rates, all over the same intervals. */
export interface SocketRates {
  socket: number | null;
  rates: Partial<Record<Quantity, Float64Array>>;
}

const steps = (from: number, count: number, size: number): number[] =>
  Array.from({ length: count }, (_, index) => Number((from + (index + 1) * size).toFixed(3)));

const PERCENTS = [...steps(0, 90, 1), ...steps(90, 99, 0.1), ...steps(99.9, 9, 0.01), ...steps(99.99, 10, 0.001)];
const DAILY_PERCENTS = [50, 75, 90, 95, 99, 100];

const rounded = (value: number): number => Number(value.toPrecision(12));

function sumAt(indexes: Uint32Array, values: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < indexes.length; at++) sum += values[indexes[at] ?? 0] ?? NaN;
  return sum;
}

/** The rates that the intervals at `indexes` stay within for each percentage of their time. */
function percentilesOf(
  rates: Float64Array,
  seconds: Float64Array,
  indexes: Uint32Array,
  percents: readonly number[],
): number[] {
  // Sorting numbers and then looking up the rank of each interval of an unusual length is several times as fast as sorting with a comparison.
  const sorted = new Float64Array(indexes.length);
  for (let at = 0; at < sorted.length; at++) sorted[at] = rates[indexes[at] ?? 0] ?? NaN;
  sorted.sort();
  const usual = seconds[indexes[indexes.length >> 1] ?? 0] ?? NaN;
  const weights = new Float64Array(sorted.length).fill(usual);
  for (let at = 0; at < sorted.length; at++) {
    const index = indexes[at] ?? 0;
    if (seconds[index] === usual) continue;
    const rank = rankOf(sorted, rates[index] ?? NaN);
    weights[rank] = (weights[rank] ?? 0) + (seconds[index] ?? NaN) - usual;
  }
  const whole = sumAt(indexes, seconds) * (1 - 1e-10);
  let [rank, within] = [0, weights[0] ?? 0];
  return percents.map((percent) => {
    // Equal rates have their right weight only together.
    while (rank + 1 < sorted.length && (within < (percent / 100) * whole || sorted[rank + 1] === sorted[rank]))
      within += weights[++rank] ?? 0;
    return sorted[rank] ?? NaN;
  });
}

/** For each of the rising `levels`, the share of reads in the intervals at or above it that tell reads from writes. */
function readSharesOf(
  levels: readonly number[],
  [rates, reads, seconds]: readonly [Float64Array, Float64Array, Float64Array],
): (number | null)[] {
  const bands = levels.map(() => ({ read: 0, all: 0 }));
  rates.forEach((rate, index) => {
    const read = reads[index] ?? NaN;
    const length = seconds[index] ?? NaN;
    const band = Number.isNaN(rate + read) ? undefined : bands[rankOf(levels, rate)];
    if (!band) return;
    band.read += read * length;
    band.all += rate * length;
  });
  let [read, all] = [0, 0];
  return bands
    .toReversed()
    .map((band) => {
      [read, all] = [read + band.read, all + band.all];
      return all > 0 ? rounded(Math.min(1, read / all)) : null;
    })
    .toReversed();
}

/** An interval in which any socket's traffic is unknown is left out. Gives nothing if that leaves none. */
export function demandOf(
  times: Float64Array,
  sockets: readonly SocketRates[],
  bins: CalendarBins,
): DemandHistory | undefined {
  const seconds = differencesOf(times);
  const [server, reads] = [new Float64Array(seconds.length), new Float64Array(seconds.length)];
  const totals = sockets.map(({ socket, rates: { "dram.read": read, "dram.write": write, "dram.total": total } }) => ({
    socket,
    rates: seconds.map((_, index) => {
      const reading = read?.[index] ?? NaN;
      const writing = write?.[index] ?? NaN;
      const rate = Number.isNaN(reading + writing) ? (total?.[index] ?? NaN) : reading + writing;
      server[index] = (server[index] ?? 0) + rate;
      reads[index] = (reads[index] ?? 0) + (Number.isNaN(reading) ? rate - writing : reading);
      return rate;
    }),
  }));
  const all = new Uint32Array(server.length);
  let count = 0;
  server.forEach((rate, index) => {
    if (!Number.isNaN(rate)) all[count++] = index;
  });
  if (count === 0) return undefined;
  const known = all.subarray(0, count);
  const numbered = totals.flatMap(({ socket, rates }) => (socket === null ? [] : { socket, rates }));
  const daily = (rates: Float64Array, indexes: Uint32Array): number[] =>
    percentilesOf(rates, seconds, indexes, DAILY_PERCENTS).map(rounded);

  const dayAt = (at: number): number => {
    const index = known[at] ?? NaN;
    return Math.floor(((times[index] ?? NaN) + (seconds[index] ?? NaN) / 2) / DAY_SECONDS);
  };
  const days: DemandHistory["days"] = [];
  for (let [first, next] = [0, 0]; first < count; first = next) {
    const day = dayAt(first);
    while (next < count && dayAt(next) === day) next++;
    const indexes = known.subarray(first, next);
    days.push({
      start: day * DAY_SECONDS,
      seconds: rounded(sumAt(indexes, seconds)),
      server: daily(server, indexes),
      sockets: numbered.map(({ rates }) => daily(rates, indexes)),
    });
  }

  const levels = percentilesOf(server, seconds, known, PERCENTS);
  const readShares = readSharesOf(levels, [server, reads, seconds]);
  return {
    intervals: count,
    seconds: rounded(sumAt(known, seconds)),
    percentiles: PERCENTS.map((percent, index) => ({
      percent,
      bytesPerSecond: rounded(levels[index] ?? NaN),
      readShare: readShares[index] ?? null,
    })),
    ...bins.summarize({ times, rates: server }),
    dailyPercents: DAILY_PERCENTS,
    sockets: numbered.map(({ socket, rates }) => ({ socket, whole: daily(rates, known) })),
    days,
  };
}
