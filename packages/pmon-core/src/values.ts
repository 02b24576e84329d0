import { byName, elementAt, groupBy, sumOf, unique } from "./collections.js";
import { runningShare, totalCount } from "./counts.js";
import { SECONDS, evaluateCounts, eventsIn, isCensus, valueIn } from "./formula/evaluate.js";
import { parseFormula } from "./formula/parse.js";
import type { Expression, Name, With } from "./formula/syntax.js";
import { foldTree } from "./formula/tree.js";
import { pmuFamily } from "./perf/pmu.js";
import type { Count, CountedWindow, CountedMetric } from "./run-file/index.js";
import {
  type Figure,
  type FigureStep,
  type PendingCount,
  type Template,
  chooseText,
  countText,
  figures,
  joinText,
  numberText,
} from "./text-template.js";
import { MiB } from "./units.js";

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

/** A value whose figures may be those of a coming window. Every `Value` is one. */
export interface PendingValue extends Omit<Value, "value" | "count" | "runningShare"> {
  value: Figure | null;
  count?: string | PendingCount | null;
  runningShare: Figure;
}

export interface Breakdown {
  perBox?: boolean;
  /** Sockets that get a row even if they lack the boxes. */
  sockets?: readonly number[];
  /** Every window has the same counters in the same order, so the rows are laid out once. */
  isSteady?: boolean;
}

interface ParsedMetric {
  metric: CountedMetric;
  expression: Expression;
}

interface Row extends ParsedMetric, Pick<Value, "socket" | "box" | "reason"> {
  /** The places in a reading of the counters that the row covers. */
  indexes: number[];
  /** Whether they include every event of the formula. */
  isWhole: boolean;
}

function fillRow<Amount, Share, Total>(
  { metric: { name, unit, isEvent }, socket, box, reason }: Row,
  value: Amount,
  share: Share,
  count: Total,
): Omit<Value, "value" | "count" | "runningShare"> & { value: Amount; runningShare: Share; count?: Total } {
  const row: ReturnType<typeof fillRow<Amount, Share, Total>> = { name, socket, value, unit, runningShare: share };
  if (box !== undefined) row.box = box;
  if (reason !== undefined) row.reason = reason;
  if (isEvent) row.count = count;
  return row;
}

function readRow(row: Row, { counts, seconds }: CountedWindow): Value {
  const { metric, expression } = row;
  const used = row.indexes.map((index) => elementAt(counts, index));
  const total = metric.isEvent ? totalCount(used) : null;
  const isLoneEvent = metric.isEvent && expression.kind === "name";
  const value = isLoneEvent
    ? total === null
      ? null
      : Number(total)
    : evaluateCounts(expression, { counts: used, seconds });
  const share = row.isWhole ? runningShare(used) : 0;
  return fillRow(row, value === null ? null : value * metric.scale, share, total?.toString() ?? null);
}

/** What `readRow` will give for any window in which the counters run and the formula has a finite value. */
function pendingRow(row: Row, layout: readonly Count[]): PendingValue {
  const { metric, expression, indexes } = row;
  const totalOf = (total: readonly number[]): PendingCount | null => (total.length > 0 ? { total } : null);
  const stepFor = (name: string): FigureStep | null => {
    if (metric.isEvent && expression.kind === "name") return totalOf(indexes);
    if (name === SECONDS) return "seconds";
    if (isCensus(name)) return valueIn({ counts: indexes.map((index) => elementAt(layout, index)), seconds: 0 }, name);
    return totalOf(indexes.filter((index) => elementAt(layout, index).event === name));
  };
  const steps = foldTree<Name | With, (FigureStep | null)[]>(expression, {
    leaf: (leaf) => [leaf.kind === "name" ? stepFor(leaf.name) : null],
    number: (value) => [value],
    binary: (operator, left, right) => [...left, ...right, operator],
  });
  const value = steps.every((step) => step !== null) ? figures.times(steps, metric.scale) : null;
  return fillRow(row, value, row.isWhole ? [{ share: indexes }] : 0, totalOf(indexes));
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

function parseMetrics(metrics: readonly CountedMetric[]): ParsedMetric[] {
  return metrics.map((metric) => ({ metric, expression: parseFormula(metric.formula) }));
}

function layOutRows(
  parsed: readonly ParsedMetric[],
  { perBox = false, sockets = [] }: Breakdown,
  counts: readonly Count[],
): Row[] {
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
      .map(({ socket, box, group }) => {
        const isOfHost = socket !== null && sockets.includes(socket);
        const reason = isOfHost ? whyAbsent(socket, events, used) : undefined;
        const indexes = group.map((count) => layout.get(count) ?? -1);
        return { metric, expression, socket, box, reason, indexes, isWhole: hasAll(events, group) };
      });
  });
}

/** Makes the function that turns a window's counts into one row for each metric and socket, or for each box. */
export function valueReader(
  metrics: readonly CountedMetric[],
  breakdown: Breakdown = {},
): (window: CountedWindow) => Value[] {
  const parsed = parseMetrics(metrics);
  let rows: Row[] | undefined;
  return (window) => {
    if (!breakdown.isSteady || !rows) rows = layOutRows(parsed, breakdown, window.counts);
    return rows.map((row) => readRow(row, window));
  };
}

/** The rows that `valueReader` will give for windows that have the same counters as `layout`. */
export function pendingValues(
  metrics: readonly CountedMetric[],
  breakdown: Breakdown,
  layout: readonly Count[],
): PendingValue[] {
  return layOutRows(parseMetrics(metrics), breakdown, layout).map((row) => pendingRow(row, layout));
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

export function formatAmount(value: Value): string;
export function formatAmount(value: PendingValue): Template;
export function formatAmount({ value, count, runningShare: share }: PendingValue): Template {
  const { abs, isBelow, isEqual, ofCount } = figures;
  if (value === null)
    return chooseText(
      isBelow(0, share),
      () => "divides by 0",
      () => "not counted",
    );
  const grouped = (decimals: number) => (): Template => numberText(value, "grouped", decimals);
  const rounded = (): Template =>
    chooseText(
      isBelow(abs(value), 1),
      () => numberText(value, "significant"),
      () => chooseText(isBelow(abs(value), 1e6), grouped(2), grouped(0)),
    );
  if (count === undefined || count === null) return rounded();
  // An unscaled count is shown from its exact digits.
  return chooseText(isEqual(ofCount(count), value), () => countText(count, { isGrouped: true }), rounded);
}

/** Whether the value is a total, unlike a ratio or a latency. */
export function growsWithTime({ unit, count }: PendingValue): boolean {
  return count !== undefined || ["bytes", "MiB", "faults"].includes(unit);
}

/**
 * Empty for a value that does not grow with time. Where a kernel moved the bytes, their rate is over its threads' span. Other
 * events, such as clock ticks, may go on for the whole window.
 */
export function formatValueRate(row: Value, seconds: number | null, threadSeconds?: number): string;
export function formatValueRate(row: PendingValue, seconds: Figure | null, threadSeconds?: number): Template;
export function formatValueRate(row: PendingValue, seconds: Figure | null, threadSeconds?: number): Template {
  const { value, unit } = row;
  const { over, times } = figures;
  if (value === null || seconds === null || !growsWithTime(row)) return "";
  if (unit !== "bytes" && unit !== "MiB") return joinText([numberText(over(value, seconds), "significant"), "/s"]);
  const bytesPerSecond = over(times(value, unit === "MiB" ? MiB : 1), threadSeconds ?? seconds);
  return joinText([numberText(over(bytesPerSecond, 1e9), "significant"), " GB/s"]);
}
