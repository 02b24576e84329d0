// The text of one interval in each format. An interval with pending figures gives the sampling thread's template.
import type { PendingInterval } from "@pmon-bench/engine/count";
import {
  type Figure,
  type PendingValue,
  type Template,
  countText,
  joinText,
  numberText,
  padTextStart,
  trimTextEnd,
} from "@pmon-bench/pmon-core";
import { stringify } from "csv-stringify/sync";
import { cellsOf } from "../terminal/value-table.js";

const linesOf = (lines: readonly Template[]): Template => joinText([joinText(lines, "\n"), "\n"]);

/** Fixed widths keep the columns still from one interval to the next, and cost less than a table's layout. */
export function tableLines({ time, seconds, partial, values }: PendingInterval): Template {
  const widest = values.reduce((most, { name }) => Math.max(most, name.length), 0);
  const stamp = padTextStart(numberText(time, "fixed", 3), 9);
  return linesOf(
    values.map((value) => {
      const [name, place, amount, unit, rate, note] = cellsOf(value, seconds);
      const labels = [stamp, name.padEnd(widest), place.padEnd(value.box ? 18 : 2)];
      const amounts = [padTextStart(amount, 18), unit.padEnd(6), padTextStart(rate, 17)];
      const remarks = [note, partial ? "(partial)" : ""].filter((remark) => remark !== "");
      return trimTextEnd(joinText([...labels, ...amounts, ...remarks], "  "));
    }),
  );
}

export const CSV_HEADER = "window,time,seconds,name,socket,box,value,unit,count,runningShare\n";

/** The same few names come in every interval, and the library takes long to set up for each. */
const escapedLabels = new Map<string, string>();

function csvLabel(label = ""): string {
  const escaped = escapedLabels.get(label) ?? stringify([[label]], { escape_formulas: true, eof: false });
  escapedLabels.set(label, escaped);
  return escaped;
}

const csvNumber = (figure: Figure | null): Template => (figure === null ? "" : numberText(figure, "shortest"));

/** The columns are the same with every option. A missing value is an empty cell. */
export function csvLines(window: string, { time, seconds, values }: Omit<PendingInterval, "partial">): Template {
  const start = [window, csvNumber(time), csvNumber(seconds)];
  return linesOf(
    values.map(({ name, socket, box, value, unit, count, runningShare }) => {
      const labels = [csvLabel(name), csvNumber(socket), csvLabel(box)];
      const amounts = [csvNumber(value), csvLabel(unit), countText(count ?? ""), csvNumber(runningShare)];
      return joinText([...start, ...labels, ...amounts], ",");
    }),
  );
}

function jsonField(field: PendingValue[keyof PendingValue] | boolean): Template {
  if (typeof field !== "object" || field === null) return JSON.stringify(field);
  return "total" in field ? joinText(['"', countText(field), '"']) : numberText(field, "shortest");
}

function jsonFields(fields: PendingValue | Omit<PendingInterval, "values">): Template {
  const entries = Object.entries(fields) as [string, Parameters<typeof jsonField>[0]][];
  return joinText(
    entries.map(([key, field]) => joinText([`"${key}":`, jsonField(field)])),
    ",",
  );
}

export function jsonLine(prefix: string, { values, ...window }: PendingInterval): Template {
  const rows = values.map((value) => joinText(["{", jsonFields(value), "}"]));
  return joinText([prefix, "{", jsonFields(window), ',"values":[', joinText(rows, ","), "]}\n"]);
}
