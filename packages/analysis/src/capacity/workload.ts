import { InputError, type Recording, sumOf } from "@pmon-bench/pmon-core";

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
}

/** The DRAM traffic that a recording stays within for `percent` of its time. */
export function workloadOf({ timeline: { ends, series }, seconds }: Recording, percent: number): Workload {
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
