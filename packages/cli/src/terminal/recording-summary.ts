import { type Recording, formatNumber, plural } from "@pmon-bench/pmon-core";
import { type Verdict, isQuantity, valuesOfRecording } from "@pmon-bench/analysis";
import { valueTable } from "./value-table.js";

const MOST_ROWS = 40;

export function summarizeRecording(recording: Recording, verdicts: readonly Verdict[]): string {
  const { format, seconds } = recording;
  const values = valuesOfRecording(recording);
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
