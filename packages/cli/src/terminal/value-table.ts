import {
  type Figure,
  type PendingValue,
  type Template,
  type Value,
  chooseText,
  figures,
  formatAmount,
  formatValueRate,
  joinText,
  numberText,
} from "@pmon-bench/pmon-core";
import { formatTable } from "./output.js";

type Cells = [name: string, place: string, amount: Template, unit: string, rate: Template, note: Template];

export function cellsOf(value: Value, seconds: number | null, threadSeconds?: number): string[];
export function cellsOf(value: PendingValue, seconds: Figure): Cells;
export function cellsOf(value: PendingValue, seconds: Figure | null, threadSeconds?: number): Template[] {
  const place = `${value.socket === null ? "–" : `S${value.socket}`}${value.box ? ` ${value.box}` : ""}`;
  const share = chooseText(
    figures.isBelow(value.runningShare, 0.9995),
    () => joinText(["counted ", numberText(figures.times(100, value.runningShare), "significant"), "% of the time"]),
    () => "",
  );
  // A longer reason is given once, as a warning.
  const note = value.reason === undefined ? share : value.socket === null ? "" : value.reason;
  return [value.name, place, formatAmount(value), value.unit, formatValueRate(value, seconds, threadSeconds), note];
}

/** `seconds` is a function where the values cover different times. */
export function valueTable(
  values: readonly Value[],
  seconds: number | null | ((value: Value) => number | null),
  threadSeconds?: number,
): string {
  const secondsOf = typeof seconds === "function" ? seconds : () => seconds;
  return formatTable(
    [
      ["Name", "Socket", "Value", "Unit", "Rate", ""],
      ...values.map((value) => cellsOf(value, secondsOf(value), threadSeconds)),
    ],
    [2, 4],
  );
}
