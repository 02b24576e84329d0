import { formatNumber, plural } from "@pmon-bench/pmon-core";
import { isQuantity } from "@pmon-bench/analysis";
import type { Imported } from "@pmon-bench/library";
import { valueTable } from "./value-table.js";

const MOST_ROWS = 40;

export function summarizeRecording({ format, seconds, values, verdicts }: Omit<Imported, "run">): string {
  const shown = values.filter((value, index) => index < MOST_ROWS || isQuantity(value));
  return [
    `Imported from ${format}${seconds === null ? "" : `, ${formatNumber(seconds)} s`}`,
    valueTable(shown, seconds),
    shown.length < values.length && `The report and --json have ${plural(values.length - shown.length, "more row")}.`,
    ...verdicts.map(({ verdict, metric, reason }) => `${verdict}: ${metric}\n    ${reason}`),
  ]
    .filter(Boolean)
    .join("\n\n");
}
