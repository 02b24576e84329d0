import { byName, groupBy, sumOf } from "./collections.js";
import { runningShare, totalCount } from "./counts.js";
import { evaluateCounts, eventsIn } from "./formula/evaluate.js";
import { parseFormula } from "./formula/parse.js";
import type { Count, CountedWindow, Subject } from "./run-file/index.js";
import { MiB, formatFixed, formatNumber, formatRate, groupDigits } from "./units.js";

export interface Value {
  name: string;
  socket: number | null;
  /** Set when each box has its own row. */
  box?: string;
  /** Null if a counter never ran, a box is absent, or the formula divided by zero. */
  value: number | null;
  unit: string;
  /** An event's count before its scale, exact to 64 bits. */
  count?: string | null;
  /** Below 1, a counter was shared, and the value is scaled up from this part of the time. */
  runningShare: number;
}

export interface Breakdown {
  perBox?: boolean;
  /** Sockets that get a row even if they lack the boxes. */
  sockets?: readonly number[];
}

/** Makes the function that turns a window's counts into one row for each subject and socket, or for each box. */
export function valueReader(
  subjects: readonly Subject[],
  { perBox = false, sockets = [] }: Breakdown = {},
): (window: CountedWindow) => Value[] {
  const parsed = subjects.map((subject) => ({ ...subject, expression: parseFormula(subject.formula) }));
  return ({ counts, seconds }) => {
    const byEvent = groupBy(counts, ({ event }) => event);
    return parsed.flatMap(({ name, unit, scale, isEvent, expression }) => {
      const events = eventsIn(expression);
      const own = events.flatMap((event) => byEvent.get(event) ?? []);
      const isWhole = (group: readonly Count[]): boolean =>
        events.every((event) => group.some((count) => count.event === event));
      // A formula over several kinds of box has no value for any one box.
      const byBox = perBox && [...groupBy(own, ({ pmu }) => pmu).values()].some(isWhole);
      const row = (socket: number | null, group: Count[]): Value => {
        const value = evaluateCounts(expression, { counts: group, seconds });
        return {
          name,
          socket,
          ...(byBox && { box: group[0]?.pmu }),
          value: value === null ? null : value * scale,
          unit,
          ...(isEvent && { count: totalCount(group)?.toString() ?? null }),
          runningShare: isWhole(group) ? runningShare(group) : 0,
        };
      };
      // A count that follows a program belongs to no socket, and then neither does a formula that uses it.
      const placed = own.every(({ socket }) => socket !== null);
      const groups = groupBy(own, ({ socket, pmu }) => `${placed ? String(socket) : ""} ${byBox ? pmu : ""}`);
      const rows = [...groups.values()].map((group) => row(placed ? group[0].socket : null, group));
      const absent = placed && !byBox ? sockets.filter((socket) => !rows.some((other) => other.socket === socket)) : [];
      return [...rows, ...absent.map((socket) => row(socket, []))].sort(
        (a, b) => (a.socket ?? 0) - (b.socket ?? 0) || byName(a.box ?? "", b.box ?? ""),
      );
    });
  };
}

/** Joins the passes of a kernel into one window, in which each counter ran for its own passes' part of the time. */
export function joinPasses(passes: readonly CountedWindow[]): CountedWindow {
  const ns = (seconds: number): string => String(Math.round(seconds * 1e9));
  const seconds = sumOf(passes, (pass) => pass.seconds);
  const parts = passes.flatMap((pass) =>
    pass.counts.map((count) => ({ count, seconds: pass.seconds * runningShare([count]) })),
  );
  const counts = [
    ...groupBy(parts, ({ count: { event, pmu, cpu, socket } }) => JSON.stringify([event, pmu, cpu, socket])).values(),
  ].map((own) => ({
    ...own[0].count,
    count: own.reduce((total, { count }) => total + BigInt(count.count), 0n).toString(),
    enabledNs: ns(seconds),
    runningNs: ns(sumOf(own, (part) => part.seconds)),
  }));
  return { seconds, counts };
}

export function formatAmount({ value, count, runningShare: share }: Value): string {
  if (value === null) return share > 0 ? "divides by 0" : "not counted";
  // An unscaled count is shown from its exact digits.
  if (typeof count === "string" && Number(count) === value) return groupDigits(count);
  return Math.abs(value) < 1 ? formatNumber(value) : formatFixed(value, Math.abs(value) < 1e6 ? 2 : 0);
}

/** Unlike a ratio or a latency. */
export function growsWithTime({ unit, count }: Value): boolean {
  return count !== undefined || ["bytes", "MiB", "faults"].includes(unit);
}

/** Empty for a value that does not grow with time. */
export function formatValueRate(own: Value, seconds: number | null): string {
  const { value, unit } = own;
  if (value === null || seconds === null || !growsWithTime(own)) return "";
  if (unit === "bytes" || unit === "MiB") return formatRate((value * (unit === "MiB" ? MiB : 1)) / seconds);
  return `${formatNumber(value / seconds)}/s`;
}
