// The trend of a history's busy times. It is the seasonal Theil-Sen estimator: the median slope between days of the same
// weekday. A day's percentile has no daily cycle, like weekdays have no weekly one, and a few odd days move no median.
import { DAY_SECONDS, type DemandHistory, groupBy, sumOf } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import type { Estimate } from "./answer.js";

export const YEAR_SECONDS = 365.25 * DAY_SECONDS;
/** With two weeks, any difference between them would be a trend. */
export const FEWEST_DAYS = 21;
/** A day that lacks more may lack its busy hours, or have little else. */
const WHOLE_DAY = 0.8 * DAY_SECONDS;
const Z_95 = 1.96;
const MOST_CORRELATION = 0.9;
/** A slope below this share of the level in a year is rounding. */
const NEGLIGIBLE = 1e-3;
/** One odd day may be an incident. */
export const RECENT = { days: 7, fewest: 2 };
/** Days differ from the line by less than this without any change in the workload. */
const WELL_ABOVE = 1.2;

export interface BusyDay {
  /** The day's noon, in Unix time. */
  time: number;
  bytesPerSecond: number;
}

export interface Trend {
  direction: "growing" | "falling" | "flat" | "too short";
  /** The percentile of each day that the trend follows. */
  percentile: number;
  /** The days that the history covers nearly whole. */
  days: BusyDay[];
  /** Absent if the history is too short. */
  line?: {
    /** The line passes through this Unix time and rate. It is that of the busiest weekday, which runs out first. */
    time: number;
    bytesPerSecond: number;
    /** The slope, with its 95% confidence interval. */
    bytesPerSecondPerYear: Estimate;
  };
  /** Present if several of the last seven days lie well above the line, which ignores a recent step. The rate is the highest of theirs. */
  recentRise?: { days: number; bytesPerSecond: number };
}

/** The place of the daily percentile that stands for `percent`: that one, or else the next higher. */
export function dailyIndexOf({ dailyPercents }: DemandHistory, percent: number): number {
  const index = dailyPercents.findIndex((daily) => daily >= percent);
  return index < 0 ? dailyPercents.length - 1 : index;
}

/** Busy spells last for days, so days are not independent. This is the factor by which that widens the variance. */
function persistenceOf(residuals: readonly number[]): number {
  // Signs keep one odd day from hiding the correlation of all others.
  const signs = residuals.map(Math.sign);
  const products = signs.slice(1).map((sign, index) => sign * (signs[index] ?? 0));
  const agreement = sumOf(products, (product) => product) / Math.max(1, sumOf(products, Math.abs));
  // Fitting a line and seven levels hides some correlation, the more the fewer the days.
  const seen = Math.sin((Math.PI / 2) * agreement);
  const correlation = Math.max(0, Math.min(MOST_CORRELATION, seen + (2 + 8 * Math.max(0, seen)) / residuals.length));
  return (1 + correlation) / (1 - correlation);
}

function lineThrough(days: readonly BusyDay[]): NonNullable<Trend["line"]> {
  const weekdayOf = ({ time }: BusyDay): number => Math.floor(time / DAY_SECONDS) % 7;
  const weekdays = groupBy(days, weekdayOf);
  const slopes = [...weekdays.values()]
    .flatMap((same) =>
      same.flatMap((later, index) =>
        same
          .slice(0, index)
          .map(
            (earlier) => (YEAR_SECONDS * (later.bytesPerSecond - earlier.bytesPerSecond)) / (later.time - earlier.time),
          ),
      ),
    )
    .sort((a, b) => a - b);
  const slope = median(slopes);
  const time = median(days.map((day) => day.time));
  const detrended = (day: BusyDay): number => day.bytesPerSecond - (slope * (day.time - time)) / YEAR_SECONDS;
  const levels = new Map([...weekdays].map(([weekday, same]) => [weekday, median(same.map(detrended))]));
  const residuals = days.map((day) => detrended(day) - (levels.get(weekdayOf(day)) ?? NaN));
  // The variance of Kendall's S, which gives the ranks of the interval's ends among the slopes.
  const variance = sumOf([...weekdays.values()], ({ length: n }) => (n * (n - 1) * (2 * n + 5)) / 18);
  const outside = Math.max(
    0,
    Math.floor((slopes.length - Z_95 * Math.sqrt(variance * persistenceOf(residuals))) / 2) - 1,
  );
  return {
    time,
    bytesPerSecond: Math.max(...levels.values()),
    bytesPerSecondPerYear: { value: slope, low: slopes[outside] ?? NaN, high: slopes.at(-1 - outside) ?? NaN },
  };
}

/** The trend of the whole server, or of the socket at `socketIndex` among the demand's. */
export function trendOf(demand: DemandHistory, percent: number, socketIndex?: number): Trend {
  const index = dailyIndexOf(demand, percent);
  const percentile = demand.dailyPercents[index] ?? percent;
  const days = demand.days.flatMap(({ start, seconds, server, sockets }) => {
    const bytesPerSecond = (socketIndex === undefined ? server : sockets[socketIndex])?.[index];
    return seconds >= WHOLE_DAY && bytesPerSecond !== undefined
      ? { time: start + DAY_SECONDS / 2, bytesPerSecond }
      : [];
  });
  if (days.length < FEWEST_DAYS) return { direction: "too short", percentile, days };
  const line = lineThrough(days);
  const { low, high } = line.bytesPerSecondPerYear;
  const least = NEGLIGIBLE * line.bytesPerSecond;
  const trend: Trend = {
    direction: low > least ? "growing" : high < -least ? "falling" : "flat",
    percentile,
    days,
    line,
  };
  const above = days
    .slice(-RECENT.days)
    .flatMap(({ time, bytesPerSecond }) => (bytesPerSecond > WELL_ABOVE * trendAt(trend, time) ? bytesPerSecond : []));
  if (above.length >= RECENT.fewest) trend.recentRise = { days: above.length, bytesPerSecond: Math.max(...above) };
  return trend;
}

/** The line's rate at a Unix time. A slope that cannot be told from the noise is taken as 0. */
export function trendAt({ direction, line }: Trend, time: number, bound: keyof Estimate = "value"): number {
  if (!line) return NaN;
  const slope = direction === "flat" ? 0 : line.bytesPerSecondPerYear[bound];
  return line.bytesPerSecond + (slope * (time - line.time)) / YEAR_SECONDS;
}
