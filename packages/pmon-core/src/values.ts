import { byName, elementAt, groupBy, sumOf, unique } from "./collections.js";
import { runningShare, totalCount } from "./counts.js";
import { evaluateCounts, eventsIn } from "./formula/evaluate.js";
import { parseFormula } from "./formula/parse.js";
import type { Expression } from "./formula/syntax.js";
import { pmuFamily } from "./perf/pmu.js";
import type { Count, CountedWindow, CountedMetric } from "./run-file/index.js";
import { MiB, formatFixed, formatNumber, formatRate, groupDigits } from "./units.js";

export interface Value {
  name: string;
  socket: number | null;
  /** Set when each box has its own row. */
  box?: string;
  /** Null if a counter never ran, a box is absent, or the formula divided by zero. */
  value: number | null;
  /** Why the value is null, if the socket or the whole host lacks the counters. */
  reason?: string;
  unit: string;
  /** An event's count before its scale, exact to 64 bits. */
  count?: string | null;
  /** Below 1, a counter was multiplexed, and the value is scaled up from this part of the time. */
  runningShare: number;
}

export interface Breakdown {
  perBox?: boolean;
  /** Sockets that get a row even if they lack the boxes. */
  sockets?: readonly number[];
  /** Every window has the same counters in the same order, so the rows are laid out once. */
  isSteady?: boolean;
}

type RowReader = (window: CountedWindow) => Value;

/** `layout` are the counts of some window, and `group` those that the row covers. */
function rowReader(
  metric: CountedMetric,
  expression: Expression,
  place: Pick<Value, "socket" | "box" | "reason">,
  group: readonly Count[],
  layout: ReadonlyMap<Count, number>,
): RowReader {
  const { name, unit, scale, isEvent } = metric;
  const { socket, box, reason } = place;
  const indexes = group.map((count) => layout.get(count) ?? -1);
  const isWhole = hasAll(eventsIn(expression), group);
  const isLoneEvent = isEvent && expression.kind === "name";
  return ({ counts, seconds }) => {
    const used = indexes.map((index) => elementAt(counts, index));
    const total = isEvent ? totalCount(used) : null;
    const value = isLoneEvent
      ? total === null
        ? null
        : Number(total)
      : evaluateCounts(expression, { counts: used, seconds });
    const row: Value = {
      name,
      socket,
      value: value === null ? null : value * scale,
      unit,
      runningShare: isWhole ? runningShare(used) : 0,
    };
    if (box !== undefined) row.box = box;
    if (reason !== undefined) row.reason = reason;
    if (isEvent) row.count = total?.toString() ?? null;
    return row;
  };
}

function hasAll(events: readonly string[], group: readonly Count[]): boolean {
  return events.every((event) => group.some((count) => count.event === event));
}

/** Names the boxes that other sockets count an event on, and that a socket lacks. */
function whyAbsent(socket: number | null, events: readonly string[], used: readonly Count[]): string | undefined {
  const absent = events.find((event) => !used.some((count) => count.event === event && count.socket === socket));
  const [pmu, other] = unique(used.filter(({ event }) => event === absent).map((count) => count.pmu));
  return pmu && `Socket ${String(socket)} has no ${other === undefined ? pmu : pmuFamily(pmu)}.`;
}

/** Makes the function that turns a window's counts into one row for each metric and socket, or for each box. */
export function valueReader(
  metrics: readonly CountedMetric[],
  { perBox = false, sockets = [], isSteady = false }: Breakdown = {},
): (window: CountedWindow) => Value[] {
  const parsed = metrics.map((metric) => ({ metric, expression: parseFormula(metric.formula) }));
  const layOut = (counts: readonly Count[]): RowReader[] => {
    const byEvent = groupBy(counts, ({ event }) => event);
    const layout = new Map(counts.map((count, index) => [count, index]));
    return parsed.flatMap(({ metric, expression }) => {
      const events = eventsIn(expression);
      const used = events.flatMap((event) => byEvent.get(event) ?? []);
      // A formula over several kinds of box has no value for any one box.
      const byBox = perBox && [...groupBy(used, ({ pmu }) => pmu).values()].some((group) => hasAll(events, group));
      // A count that follows a program belongs to no socket, and then neither does a formula that uses it.
      const placed = used.every(({ socket }) => socket !== null);
      const groups = groupBy(used, ({ socket, pmu }) => `${placed ? String(socket) : ""} ${byBox ? pmu : ""}`);
      const rows = [...groups.values()].map((group) => ({
        socket: placed ? group[0].socket : null,
        box: byBox ? group[0].pmu : undefined,
        group,
      }));
      const absent = placed ? sockets.filter((socket) => !rows.some((other) => other.socket === socket)) : [];
      return [...rows, ...absent.map((socket) => ({ socket, box: undefined, group: [] }))]
        .sort((a, b) => (a.socket ?? 0) - (b.socket ?? 0) || byName(a.box ?? "", b.box ?? ""))
        .map((row) => {
          const isOfHost = row.socket !== null && sockets.includes(row.socket);
          const reason = isOfHost ? whyAbsent(row.socket, events, used) : undefined;
          return rowReader(metric, expression, { ...row, reason }, row.group, layout);
        });
    });
  };
  let rows: RowReader[] | undefined;
  return (window) => {
    if (!isSteady || !rows) rows = layOut(window.counts);
    return rows.map((read) => read(window));
  };
}

/**
 * Joins the passes of a kernel into one window, in which each counter ran for its own passes' part. That is their part of
 * the time, or of the `work` if each pass's is given: a short window's time says little about its traffic.
 */
export function joinPasses(passes: readonly CountedWindow[], work?: readonly number[]): CountedWindow {
  const ns = (seconds: number): string => String(Math.round(seconds * 1e9));
  const seconds = sumOf(passes, (pass) => pass.seconds);
  const weights =
    work?.map((amount) => (seconds * amount) / sumOf(work, (each) => each)) ?? passes.map((pass) => pass.seconds);
  const parts = passes.flatMap((pass, index) =>
    pass.counts.map((count) => ({ count, seconds: elementAt(weights, index) * runningShare([count]) })),
  );
  const counts = [
    ...groupBy(parts, ({ count: { event, pmu, cpu, socket } }) => JSON.stringify([event, pmu, cpu, socket])).values(),
  ].map((ofCounter) => ({
    ...ofCounter[0].count,
    count: ofCounter.reduce((total, { count }) => total + BigInt(count.count), 0n).toString(),
    enabledNs: ns(seconds),
    runningNs: ns(sumOf(ofCounter, (part) => part.seconds)),
  }));
  return { seconds, counts };
}

export function formatAmount({ value, count, runningShare: share }: Value): string {
  if (value === null) return share > 0 ? "divides by 0" : "not counted";
  // An unscaled count is shown from its exact digits.
  if (typeof count === "string" && Number(count) === value) return groupDigits(count);
  return Math.abs(value) < 1 ? formatNumber(value) : formatFixed(value, Math.abs(value) < 1e6 ? 2 : 0);
}

/** Whether the value is a total, unlike a ratio or a latency. */
export function growsWithTime({ unit, count }: Value): boolean {
  return count !== undefined || ["bytes", "MiB", "faults"].includes(unit);
}

/**
 * Empty for a value that does not grow with time. Where a kernel moved the bytes, their rate is over its threads' span. Other
 * events, such as clock ticks, may go on for the whole window.
 */
export function formatValueRate(row: Value, seconds: number | null, threadSeconds?: number): string {
  const { value, unit } = row;
  if (value === null || seconds === null || !growsWithTime(row)) return "";
  if (unit === "bytes" || unit === "MiB")
    return formatRate((value * (unit === "MiB" ? MiB : 1)) / (threadSeconds ?? seconds));
  return `${formatNumber(value / seconds)}/s`;
}
