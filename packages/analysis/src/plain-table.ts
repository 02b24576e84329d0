import { formatNumber, unique } from "@pmon-bench/pmon-core";
import type { Table } from "./table.js";

function cellOf(value: unknown): string | undefined {
  if (typeof value === "number") return Number.isInteger(value) ? String(value) : formatNumber(value);
  return typeof value === "string" || typeof value === "boolean" ? String(value) : undefined;
}

/**
 * Shows a type of step that has no table written for it. Each of its `points` is a row, or the step itself if it has
 * none, and each field that holds a number, a string or a boolean is a column.
 */
export function plainTable(step: { type: string; points?: readonly object[] }): Table {
  const points = step.points ?? [{ ...step, type: undefined, experiment: undefined }];
  const rows = points.map((point) => new Map(Object.entries(point).map(([field, value]) => [field, cellOf(value)])));
  const headings = unique(rows.flatMap((row) => [...row.keys()].filter((field) => row.get(field) !== undefined)));
  return { title: step.type, headings, rows: rows.map((row) => headings.map((field) => row.get(field) ?? "–")) };
}
