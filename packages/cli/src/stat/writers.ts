import type { IntervalOutput, PendingInterval } from "@pmon-bench/engine/count";
import type { Interval, Value } from "@pmon-bench/library";
import { type Template, joinText } from "@pmon-bench/pmon-core";
import { STDOUT, isStdoutClear, print, writeOften } from "../terminal/output.js";
import { valueTable } from "../terminal/value-table.js";
import { CSV_HEADER, csvLines, jsonLine, tableLines } from "./layouts.js";

interface Totals {
  seconds: number;
  values: Value[];
  passes: number;
  exitCode: number;
  warnings: string[];
}

export interface Writer {
  interval(interval: Interval): void;
  finish(totals: Totals): void;
  /** Without this, `interval` gets every interval. */
  output?: IntervalOutput;
  /** Whether it needs each box's values beside the sockets'. */
  withBoxes?: boolean;
  /** Is called when counting ends, however it does. */
  close?(): void;
}

/** Figures that are all known give a string. */
const write = (text: Template): void => writeOften(Buffer.from(text as string));

function outputOf(layOut: IntervalOutput["layOut"]): IntervalOutput {
  return { fd: STDOUT, layOut, isClear: isStdoutClear, writeRest: writeOften };
}

/** One document, written as it comes, so that a long run needs no more memory than a short one. */
export function jsonWriter(): Writer {
  let hasIntervals = false;
  return {
    output: outputOf((interval) => jsonLine(",", interval)),
    interval(interval) {
      write(jsonLine(hasIntervals ? "," : '{"intervals": [\n', interval));
      hasIntervals = true;
    },
    finish(totals) {
      const rest = JSON.stringify({ ...totals, source: "measured" }, null, 2);
      print(hasIntervals ? `],${rest.slice(1)}` : rest);
    },
  };
}

export function csvWriter(): Writer {
  const layOut = (interval: PendingInterval): Template => csvLines(interval.partial ? "partial" : "interval", interval);
  let header = CSV_HEADER;
  const writeRows = (rows: Template): void => {
    write(joinText([header, rows]));
    header = "";
  };
  return {
    output: outputOf(layOut),
    interval: (interval) => writeRows(layOut(interval)),
    finish: (totals) => writeRows(csvLines("total", { ...totals, time: totals.seconds })),
  };
}

export function tableWriter(): Writer {
  let afterIntervals = false;
  return {
    output: outputOf(tableLines),
    interval(interval) {
      write(tableLines(interval));
      afterIntervals = true;
    },
    finish({ seconds, values }) {
      print(`${afterIntervals ? "\n" : ""}${valueTable(values, seconds)}\n\n${seconds.toFixed(3)} s`);
    },
  };
}
