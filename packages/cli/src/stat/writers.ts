import type { Interval, Value } from "@pmon-bench/library";
import { stringify } from "csv-stringify/sync";
import { print, printOften } from "../terminal/output.js";
import { cellsOf, valueTable } from "../terminal/value-table.js";

interface Totals {
  seconds: number;
  values: Value[];
  passes: number;
  exitCode: number;
  warnings: string[];
}

interface Writer {
  interval(interval: Interval): void;
  finish(totals: Totals): void;
}

/** One document, written as it comes, so that a long run needs no more memory than a short one. */
export function jsonWriter(): Writer {
  let hasIntervals = false;
  return {
    interval(interval) {
      printOften(`${hasIntervals ? "," : '{"intervals": [\n'}${JSON.stringify(interval)}`);
      hasIntervals = true;
    },
    finish(totals) {
      const rest = JSON.stringify({ ...totals, source: "measured" }, null, 2);
      print(hasIntervals ? `],${rest.slice(1)}` : rest);
    },
  };
}

/** The columns are the same with every option. A missing value is an empty cell. */
export function csvWriter(): Writer {
  const columns = ["window", "time", "seconds", "name", "socket", "box", "value", "unit", "count", "runningShare"];
  let header = true;
  const write = (window: string, time: number, { seconds, values }: Pick<Totals, "seconds" | "values">): void => {
    const rows = values.map((value) => ({ window, time, seconds, ...value }));
    printOften(stringify(rows, { columns, header, escape_formulas: true, eof: false }));
    header = false;
  };
  return {
    interval: (interval) => write(interval.partial ? "partial" : "interval", interval.time, interval),
    finish: (totals) => write("total", totals.seconds, totals),
  };
}

/** Fixed widths keep the columns still from one interval to the next, and cost less than a table's layout. */
function intervalLines({ time, seconds, partial, values }: Interval): string {
  const widest = values.reduce((most, { name }) => Math.max(most, name.length), 0);
  const stamp = time.toFixed(3).padStart(9);
  return values
    .map((value) => {
      const [name = "", place = "", amount = "", unit = "", rate = "", share = ""] = cellsOf(value, seconds);
      const figures = `${amount.padStart(18)}  ${unit.padEnd(6)}  ${rate.padStart(17)}`;
      return `${stamp}  ${name.padEnd(widest)}  ${place.padEnd(value.box ? 18 : 2)}  ${figures}${share && `  ${share}`}${partial ? "  (partial)" : ""}`.trimEnd();
    })
    .join("\n");
}

export function tableWriter(): Writer {
  let afterIntervals = false;
  return {
    interval(interval) {
      printOften(intervalLines(interval));
      afterIntervals = true;
    },
    finish({ seconds, values }) {
      print(`${afterIntervals ? "\n" : ""}${valueTable(values, seconds)}\n\n${seconds.toFixed(3)} s`);
    },
  };
}
