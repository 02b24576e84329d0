import { type Count, byName, evaluateCounts, groupBy, runningShare, totalCount } from "@pmon-bench/pmon-core";
import type { Subject } from "./subjects.js";

export interface Value {
  name: string;
  socket: number | null;
  /** Set when each box has its own row. */
  box?: string;
  /** Null if a counter never ran, or the formula divided by zero. */
  value: number | null;
  unit: string;
  /** An event's count before its scale, exact to 64 bits. */
  count?: string | null;
  /** Below 1, the counter was shared, and the value is scaled up from this part of the time. */
  runningShare: number;
}

/** One row for each subject and socket, or for each box of it. */
export function valuesOf(subjects: readonly Subject[], counts: readonly Count[], perBox: boolean): Value[] {
  return subjects.flatMap(({ name, unit, formula, events, scale, isEvent }) => {
    const own = counts.filter((count) => events.some((event) => event.name === count.event));
    return [...groupBy(own, ({ socket, pmu }) => `${socket ?? ""} ${perBox ? pmu : ""}`)]
      .sort(([a], [b]) => byName(a, b))
      .map(([, group]) => {
        const value = evaluateCounts(formula, group);
        return {
          name,
          socket: group[0].socket,
          ...(perBox && { box: group[0].pmu }),
          value: value === null ? null : value * scale,
          unit,
          ...(isEvent && { count: totalCount(group)?.toString() ?? null }),
          runningShare: runningShare(group),
        };
      });
  });
}
