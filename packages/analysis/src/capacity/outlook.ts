// When a history's demand reaches the usable bandwidth.
import { formatDate } from "@pmon-bench/pmon-core";
import type { Estimate } from "./answer.js";
import { RECENT, type Trend, YEAR_SECONDS, trendAt } from "./trend.js";
import type { WorkloadHistory } from "./workload.js";

/** Few servers last longer, and no trend does. */
export const HORIZON_YEARS = 10;

export type RunOut =
  | { status: "already exceeded" | "too short" | "no growth" | "beyond horizon" }
  | {
      status: "runs out";
      /** In UTC, such as 2027-03-14. */
      date: string;
      earliest: string;
      /** Null if that lies beyond the horizon. */
      latest: string | null;
    };

export type Outlook = RunOut & {
  /** The whole days whose percentile reached the usable bandwidth. */
  daysOver: number;
  /** The usable bandwidth less the trend at the history's end. A growing history's own percentile lags behind that. */
  headroomAtEnd?: Estimate;
  /** When a socket that carries more than its share reaches an even share of the usable bandwidth. */
  busiestSocket?: RunOut & { socket: number; usable: Estimate };
};

function runOutOf(trend: Trend, demand: number, end: number, usable: Estimate): RunOut {
  const { direction, days, line } = trend;
  const isOver = (bytesPerSecond: number): boolean => bytesPerSecond >= usable.value;
  // A robust trend ignores a recent step, which is the very thing that must not be missed here.
  const recentlyOver = days.slice(-RECENT.days).filter(({ bytesPerSecond }) => isOver(bytesPerSecond)).length;
  if (isOver(trendAt(trend, end)) || recentlyOver >= RECENT.fewest || (direction !== "falling" && isOver(demand)))
    return { status: "already exceeded" };
  if (!line) return { status: "too short" };
  if (direction !== "growing") return { status: "no growth" };
  const dateOf = (limit: keyof Estimate, slope: keyof Estimate): string | null => {
    const time = line.time + (YEAR_SECONDS * (usable[limit] - line.bytesPerSecond)) / line.bytesPerSecondPerYear[slope];
    return time > end + HORIZON_YEARS * YEAR_SECONDS ? null : formatDate(Math.max(end, time));
  };
  const date = dateOf("value", "value");
  if (date === null) return { status: "beyond horizon" };
  return { status: "runs out", date, earliest: dateOf("low", "high") ?? date, latest: dateOf("high", "low") };
}

/** `demand` is the whole history's percentile. */
export function outlookOf(
  { trend, end, sockets, imbalance }: WorkloadHistory,
  demand: number,
  usable: Estimate,
): Outlook {
  const daysOver = trend.days.filter(({ bytesPerSecond }) => bytesPerSecond >= usable.value).length;
  const left = (limit: keyof Estimate, slope: keyof Estimate): number =>
    usable[limit] - Math.max(0, trendAt(trend, end, slope));
  const headroomAtEnd = { value: left("value", "value"), low: left("low", "high"), high: left("high", "low") };
  const outlook = { ...runOutOf(trend, demand, end, usable), daysOver, ...(trend.line && { headroomAtEnd }) };
  if (!imbalance) return outlook;
  const share = { value: usable.value / sockets, low: usable.low / sockets, high: usable.high / sockets };
  const { socket } = imbalance;
  return {
    ...outlook,
    busiestSocket: { socket, usable: share, ...runOutOf(imbalance.trend, imbalance.demand, end, share) },
  };
}
