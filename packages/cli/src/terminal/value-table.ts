import { type Value, formatAmount, formatNumber, formatValueRate } from "@pmon-bench/pmon-core";
import { formatTable } from "./output.js";

export function cellsOf(value: Value, seconds: number | null, threadSeconds?: number): string[] {
  const place = `${value.socket === null ? "–" : `S${value.socket}`}${value.box ? ` ${value.box}` : ""}`;
  const share = value.runningShare < 0.9995 ? `counted ${formatNumber(100 * value.runningShare)}% of the time` : "";
  // A longer reason is given once, as a warning.
  const note = value.reason === undefined ? share : value.socket === null ? "" : value.reason;
  return [value.name, place, formatAmount(value), value.unit, formatValueRate(value, seconds, threadSeconds), note];
}

export function valueTable(values: readonly Value[], seconds: number | null, threadSeconds?: number): string {
  return formatTable(
    [["Name", "Socket", "Value", "Unit", "Rate", ""], ...values.map((value) => cellsOf(value, seconds, threadSeconds))],
    [2, 4],
  );
}
