// The wording of a history's trend and outlook, for both `pmon plan` and the reports.
import { formatDateTime, formatNumber, formatRate, formatSpan, groupDigits, plural } from "@pmon-bench/pmon-core";
import type { Question } from "./answer.js";
import { formatRateEstimate } from "./describe-answer.js";
import { HORIZON_YEARS, type Outlook, type RunOut } from "./outlook.js";
import { FEWEST_DAYS, RECENT, type Trend, trendAt } from "./trend.js";
import type { Workload, WorkloadHistory } from "./workload.js";

type Row = [label: string, text: string];

const NO_GROWTH = "no growth that can be told from the noise";

/** Such as "95th percentile". */
export function namePercentile(percent: number): string {
  if (percent === 100) return "peak";
  const suffix =
    Number.isInteger(percent) && Math.floor(percent / 10) !== 1 ? ["th", "st", "nd", "rd"][percent % 10] : "th";
  return `${percent}${suffix ?? "th"} percentile`;
}

export function describeQuestion(
  { latencyNs, readShare }: Question,
  workload?: Workload & { percentile: number },
): string {
  const budget = latencyNs === undefined ? "no latency budget" : `a budget of ${formatNumber(latencyNs)} ns`;
  const asked = `At ${Math.round(100 * readShare)}% reads, with ${budget}.`;
  if (!workload) return asked;
  const sampled = workload.isSampled ? " chosen at random, which may miss rare peaks" : "";
  const unknown = workload.readShare === undefined ? " It does not tell reads from writes." : "";
  return `${asked} The workload stays within ${formatRate(workload.demand)} for ${workload.percentile}% of its time, over ${plural(workload.intervals, "interval").replace(/^\d+/, groupDigits)}${sampled}.${unknown}`;
}

function describeTrend({ direction, percentile, days, line }: Trend): string {
  if (!line) return `too short a history: it has ${plural(days.length, "whole day")}, and a trend needs ${FEWEST_DAYS}`;
  const { value, low, high } = line.bytesPerSecondPerYear;
  const subject = `each day's ${namePercentile(percentile)}`;
  const range = (from: number, to: number): string => `${formatNumber(from / 1e9)} to ${formatNumber(to / 1e9)}`;
  if (direction === "flat") return `${NO_GROWTH} in ${subject} (${range(low, high)} GB/s per year)`;
  return direction === "growing"
    ? `${subject} grows by ${formatRate(value)} per year (${range(low, high)})`
    : `${subject} falls by ${formatRate(-value)} per year (${range(-high, -low)})`;
}

export function describeHistory({ start, end, gaps, peak, trend, imbalance }: WorkloadHistory): Row[] {
  const missing = gaps.count > 0 ? `, with ${plural(gaps.count, "gap")} of ${formatSpan(gaps.seconds)} in all` : "";
  const rows: (Row | undefined)[] = [
    ["History", `${formatDateTime(start)} to ${formatDateTime(end)}${missing}`],
    ["Peak", formatRate(peak)],
    ["Trend", describeTrend(trend)],
    trend.line && [
      "Busiest weekday",
      `${formatRate(Math.max(0, trendAt(trend, end)))} at the history's end, by the trend`,
    ],
    trend.recentRise && [
      "Recent rise",
      `${trend.recentRise.days} of the last ${RECENT.days} days lie well above the trend, at up to ${formatRate(trend.recentRise.bytesPerSecond)}. If that lasts, the trend overstates the headroom`,
    ],
    imbalance && [
      "Imbalance",
      `socket ${imbalance.socket} reaches ${formatRate(imbalance.demand)}, which is ${formatNumber(imbalance.timesEvenShare)} times an even share, so it can run out before the server does`,
    ],
  ];
  return rows.filter((row) => row !== undefined);
}

function describeRunOut(runOut: RunOut): string {
  switch (runOut.status) {
    case "already exceeded":
      return "the usable bandwidth is already exceeded";
    case "too short":
      return "not known: too short a history";
    case "no growth":
      return `no date: there is ${NO_GROWTH}`;
    case "beyond horizon":
      return `not within ${HORIZON_YEARS} years at this trend`;
    case "runs out": {
      const { date, earliest, latest } = runOut;
      const range = earliest === latest ? "" : ` (${earliest} to ${latest ?? `more than ${HORIZON_YEARS} years on`})`;
      return `on ${date}${range}, if the trend holds`;
    }
  }
}

export function describeOutlook(outlook: Outlook): Row[] {
  const { daysOver, headroomAtEnd, busiestSocket: busiest } = outlook;
  const rows: (Row | undefined)[] = [
    headroomAtEnd && ["Headroom by the trend", `${formatRateEstimate(headroomAtEnd)} at the history's end`],
    ["Headroom runs out", describeRunOut(outlook)],
    daysOver > 0 ? ["Days without headroom", `${daysOver} so far`] : undefined,
    busiest && [`Socket ${busiest.socket}'s even share`, formatRateEstimate(busiest.usable)],
    busiest && [`Socket ${busiest.socket} runs out`, describeRunOut(busiest)],
  ];
  return rows.filter((row) => row !== undefined);
}
