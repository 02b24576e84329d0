import type { Value } from "@pmon-bench/pmon-core";
import { stringify } from "csv-stringify/sync";
import { formatTable, print, printJson } from "../terminal/output.js";
import { cellsOf, valueTable } from "../terminal/value-table.js";

export interface Interval {
  /** Seconds from the start of counting to the end of this interval. */
  time: number;
  seconds: number;
  /** The command ended before the interval did. */
  partial: boolean;
  values: Value[];
}

export interface Totals {
  seconds: number;
  values: Value[];
  passes: number;
  exitCode: number;
  warnings: string[];
}

export interface Writer {
  interval(interval: Interval): void;
  finish(totals: Totals): void;
}

export function jsonWriter(): Writer {
  const intervals: Interval[] = [];
  return {
    interval: (interval) => void intervals.push(interval),
    finish: (totals) => printJson({ ...totals, ...(intervals.length > 0 && { intervals }), source: "measured" }),
  };
}

/** The columns are the same with every option. A missing value is an empty cell. */
export function csvWriter(): Writer {
  const columns = ["window", "time", "seconds", "name", "socket", "box", "value", "unit", "count", "runningShare"];
  let header = true;
  const write = (window: string, time: number, { seconds, values }: Pick<Totals, "seconds" | "values">): void => {
    const rows = values.map((value) => ({ window, time, seconds, ...value }));
    process.stdout.write(stringify(rows, { columns, header, escape_formulas: true }));
    header = false;
  };
  return {
    interval: (interval) => write(interval.partial ? "partial" : "interval", interval.time, interval),
    finish: (totals) => write("total", totals.seconds, totals),
  };
}

export function tableWriter(): Writer {
  let afterIntervals = false;
  return {
    interval({ time, seconds, partial, values }) {
      // Fixed widths keep the columns still from one interval to the next.
      const rows = values.map((value) => {
        const [name = "", place = "", amount = "", unit = "", rate = "", share = ""] = cellsOf(value, seconds);
        return [
          time.toFixed(3).padStart(9),
          name,
          place,
          amount.padStart(18),
          unit,
          rate.padStart(17),
          [share, partial ? "(partial)" : ""].join(" ").trim(),
        ];
      });
      print(formatTable(rows));
      afterIntervals = true;
    },
    finish({ seconds, values }) {
      print(`${afterIntervals ? "\n" : ""}${valueTable(values, seconds)}\n\n${seconds.toFixed(3)} s`);
    },
  };
}
