import { type DemandHistory, type History, InputError, type Recording, elementAt, sumOf } from "@pmon-bench/pmon-core";
import { type Trend, dailyIndexOf, trendOf } from "./trend.js";

export const USUAL_PERCENTILE = 95;
/** Sockets that share their work evenly still differ by a few percent. */
const UNEVEN = 1.1;

/** What a recording on calendar time tells beyond its percentile. Times are in Unix time, and rates in bytes per second. */
export interface WorkloadHistory extends Pick<History, "instance" | "start" | "end" | "gaps" | "resets"> {
  /** The busiest interval's rate. */
  peak: number;
  trend: Trend;
  /** 0 if the counters name no socket. */
  sockets: number;
  /** Present if one socket's percentile is well above an even share of the server's. */
  imbalance?: { socket: number; demand: number; timesEvenShare: number; trend: Trend };
}

export interface Workload {
  /** The DRAM bandwidth at the percentile, in bytes per second. */
  demand: number;
  /**
   * The share of reads in the intervals at or above the percentile. Undefined if reads and writes were not counted
   * apart.
   */
  readShare: number | undefined;
  intervals: number;
  /** The intervals are a random sample of a longer recording's. */
  isSampled: boolean;
  history?: WorkloadHistory;
}

/** The stored percentile that equals `percent`, or else the next higher. */
function percentileOf({ percentiles }: DemandHistory, percent: number): DemandHistory["percentiles"][number] {
  return percentiles.find((stored) => stored.percent >= percent - 1e-9) ?? elementAt(percentiles, -1);
}

function imbalanceOf(demand: DemandHistory, percent: number): WorkloadHistory["imbalance"] {
  const index = dailyIndexOf(demand, percent);
  const rates = demand.sockets.map(({ whole }) => whole[index] ?? 0);
  const most = Math.max(...rates);
  const evenShare = percentileOf(demand, demand.dailyPercents[index] ?? percent).bytesPerSecond / rates.length;
  const [at, timesEvenShare] = [rates.indexOf(most), most / evenShare];
  if (rates.length < 2 || !(timesEvenShare > UNEVEN)) return undefined;
  return {
    socket: elementAt(demand.sockets, at).socket,
    demand: most,
    timesEvenShare,
    trend: trendOf(demand, percent, at),
  };
}

export function workloadOfHistory(
  { instance, start, end, gaps, resets, demand }: History,
  percent: number,
): Workload & { history: WorkloadHistory } {
  if (!demand)
    throw new InputError(
      'The history has no interval with the DRAM reads and writes of every socket, so the demand is unknown. Query `{__name__=~"pmon_.*"}` of a server that counts them, or give --demand.',
    );
  const { bytesPerSecond, readShare } = percentileOf(demand, percent);
  const imbalance = imbalanceOf(demand, percent);
  return {
    demand: bytesPerSecond,
    readShare: readShare ?? undefined,
    intervals: demand.intervals,
    isSampled: false,
    history: {
      instance,
      start,
      end,
      gaps,
      resets,
      peak: percentileOf(demand, 100).bytesPerSecond,
      trend: trendOf(demand, percent),
      sockets: demand.sockets.length,
      ...(imbalance && { imbalance }),
    },
  };
}

/** The DRAM traffic that a recording stays within for `percent` of its time. */
export function workloadOf({ timeline: { ends, series }, seconds, history }: Recording, percent: number): Workload {
  if (history) {
    const workload = workloadOfHistory(history, percent);
    if (workload.demand > 0) return workload;
    throw new InputError(
      `The history has no DRAM traffic for ${percent}% of its time. Raise --percentile, or give --demand.`,
    );
  }
  const isSampled = series.some(({ sampled }) => sampled);
  const rateAt = (name: string, index: number): number => {
    const perSocket = series.filter((line) => line.name === name);
    return perSocket.length === 0 ? NaN : sumOf(perSocket, ({ values, sampled = values }) => sampled[index] ?? NaN);
  };
  const start = (ends.at(-1) ?? 0) - (seconds ?? 0);
  const widths =
    series[0]?.sampled?.map(() => 1) ?? ends.map((end, index) => Math.max(0, end - (ends[index - 1] ?? start)));
  const intervals = widths
    .map((width, index) => {
      const [reads, writes] = [rateAt("dram.read", index), rateAt("dram.write", index)];
      return { width, reads, rate: Number.isNaN(reads + writes) ? rateAt("dram.total", index) : reads + writes };
    })
    .filter(({ rate }) => !Number.isNaN(rate))
    .sort((a, b) => a.rate - b.rate);
  let rest = (percent / 100) * sumOf(intervals, ({ width }) => width) * (1 - 1e-12);
  const busy = intervals.slice(intervals.findIndex(({ width }) => (rest -= width) <= 0));
  const demand = busy[0]?.rate;
  const uncounted = series.find(
    ({ name, values }) => name.startsWith("dram.") && values.every((value) => value === null),
  );
  if (!demand && uncounted && uncounted.socket !== null)
    throw new InputError(
      `The recording has no ${uncounted.name} for socket ${uncounted.socket}, so the server's demand is unknown. Give --demand.`,
    );
  if (!demand)
    throw new InputError(
      "The recording has no interval with DRAM traffic. Record dram.read and dram.write with `pmon stat -I 1000`, or give --demand.",
    );
  const readShare = sumOf(busy, ({ reads, width }) => reads * width) / sumOf(busy, ({ rate, width }) => rate * width);
  return { demand, readShare: Number.isNaN(readShare) ? undefined : readShare, intervals: intervals.length, isSampled };
}
