import { type Capacity, type Outlook, type WorkloadHistory, namePercentile, trendAt } from "@pmon-bench/analysis";
import { DAY_SECONDS, type DemandHistory, formatDate, formatDateTime, formatRate } from "@pmon-bench/pmon-core";
import type { TopLevelSpec } from "vega-lite";
import { CALENDAR_X, DESCRIPTION, INK, WIDE_FRAME } from "./theme.js";

export interface DemandOverTime {
  /** The ends of the timeline's points, in Unix time. */
  ends: readonly number[];
  demand: DemandHistory;
  history: WorkloadHistory;
}

export interface Limit {
  usable: Capacity["usable"];
  outlook: Outlook;
}

type Layer = Extract<TopLevelSpec, { layer: unknown }>["layer"][number];

/** Leaves room after the day on which headroom runs out, and above the usable bandwidth for its label. */
const MARGIN = 1.15;
const COLOURS = { mean: "#0072b2", peak: "#56b4e9", day: "#7a5cc0", trend: "#e69f00", usable: "#d55e00" };

const iso = (unixSeconds: number): string => new Date(1000 * unixSeconds).toISOString();
const noonOf = (date: string): number => Date.parse(date) / 1000 + DAY_SECONDS / 2;
const inGB = (bytesPerSecond: number | null): number | null =>
  bytesPerSecond === null ? null : Math.max(0, Math.round(bytesPerSecond / 1e3) / 1e6);

/** Whether the day on which headroom runs out lies too far ahead for a chart that shows the history in detail. */
export function isFarAhead({ start, end }: WorkloadHistory, { outlook }: Limit): boolean {
  return outlook.status === "runs out" && noonOf(outlook.date) > end + (end - start);
}

/** The `outlook` view leaves out the detail within days, and reaches the day on which headroom runs out however far that is. */
export function demandChart(
  { ends, demand, history }: DemandOverTime,
  limit: Limit | undefined,
  view: "detail" | "outlook",
): TopLevelSpec {
  const { start, end, trend } = history;
  const hasDetail = view === "detail";
  const runOut =
    limit?.outlook.status === "runs out" && hasDetail !== isFarAhead(history, limit) ? limit.outlook : undefined;
  const right = runOut ? start + MARGIN * (noonOf(runOut.date) - start) : end;

  const names = {
    mean: hasDetail && "Mean",
    peak: hasDetail && "Peak",
    day: trend.days.length > 0 && `Day's ${namePercentile(trend.percentile)}`,
    trend: trend.line && "Trend",
    usable: limit && "Usable bandwidth",
  };
  const shown = (Object.keys(names) as (keyof typeof names)[]).filter((key) => names[key]);
  const scale = { domain: shown.map((key) => String(names[key])), range: shown.map((key) => COLOURS[key]) };
  const colorOf = (key: keyof typeof names) => ({ color: { datum: String(names[key]), scale } }) as const;
  const y = (field: string) => ({ field, type: "quantitative", title: "DRAM reads and writes (GB/s)" }) as const;

  const points = ends.map((to, index) => {
    const [from = start, mean = null, peak = null] = [ends[index - 1], demand.means[index], demand.peaks[index]];
    const rates =
      mean === null || peak === null ? "unknown" : `${formatRate(mean)}, with a peak of ${formatRate(peak)}`;
    return {
      time: iso((from + to) / 2),
      mean: inGB(mean),
      peak: inGB(peak),
      description: `From ${formatDateTime(from)}: ${rates}`,
    };
  });
  const days = trend.days.map(({ time, bytesPerSecond }) => ({
    time: iso(time),
    value: inGB(bytesPerSecond),
    description: `${formatDate(time)}: ${formatRate(bytesPerSecond)} at the ${namePercentile(trend.percentile)}`,
  }));
  // The lines of the least and the greatest slope cross at the line's own time.
  const line = (trend.line ? [start, trend.line.time, right] : []).map((time) => ({
    time: iso(time),
    value: inGB(trendAt(trend, time)),
    low: inGB(trendAt(trend, time, "low")),
    high: inGB(trendAt(trend, time, "high")),
  }));
  const usable = limit
    ? [start, right].map((time) => ({
        time: iso(time),
        value: inGB(limit.usable.value),
        low: inGB(limit.usable.low),
        high: inGB(limit.usable.high),
      }))
    : [];
  const marker =
    runOut && limit
      ? [
          {
            time: iso(noonOf(runOut.date)),
            value: inGB(limit.usable.value),
            label: `Headroom runs out on ${runOut.date}`,
          },
        ]
      : [];
  const banded = (values: typeof usable, key: "trend" | "usable"): Layer[] => [
    {
      data: { values },
      mark: { type: "area", opacity: 0.18, color: COLOURS[key], aria: false },
      encoding: { y: y("low"), y2: { field: "high" } },
    },
    {
      data: { values },
      mark: { type: "line", strokeWidth: 2, aria: false },
      encoding: { y: y("value"), ...colorOf(key) },
    },
  ];
  const layers: (Layer | false)[] = [
    hasDetail && {
      mark: { type: "line", strokeWidth: 1, aria: false },
      encoding: { y: y("peak"), ...colorOf("peak") },
    },
    hasDetail && {
      mark: { type: "line", strokeWidth: 1, aria: false },
      encoding: { y: y("mean"), ...colorOf("mean") },
    },
    // A point between two gaps has no line.
    hasDetail && {
      mark: { type: "circle", size: 4, opacity: 1 },
      encoding: { y: y("mean"), ...colorOf("mean"), ...DESCRIPTION },
    },
    ...(limit ? banded(usable, "usable") : []),
    limit !== undefined && {
      data: { values: [{ time: iso(start), value: inGB(MARGIN * limit.usable.value) }] },
      mark: { type: "point", opacity: 0, aria: false },
      encoding: { y: y("value") },
    },
    ...(trend.line ? banded(line, "trend") : []),
    days.length > 0 && {
      data: { values: days },
      mark: { type: "circle", size: days.length > 100 ? 10 : 24, opacity: 1 },
      encoding: { y: y("value"), ...colorOf("day"), ...DESCRIPTION },
    },
    runOut !== undefined && {
      data: { values: marker },
      mark: { type: "rule", color: INK, strokeDash: [4, 3], aria: false },
    },
    runOut !== undefined && {
      data: { values: marker },
      mark: { type: "text", color: INK, align: "right", dx: -6, dy: -12, fontSize: 12, fontWeight: 600 },
      encoding: { y: y("value"), text: { field: "label" } },
    },
  ];
  return {
    ...WIDE_FRAME,
    config: { ...WIDE_FRAME.config, legend: { ...WIDE_FRAME.config.legend, columns: 5 } },
    data: { values: hasDetail ? points : [] },
    encoding: { x: { ...CALENDAR_X, scale: { type: "utc", domain: [1000 * start, 1000 * right] } } },
    layer: layers.filter((layer) => layer !== false),
  };
}
