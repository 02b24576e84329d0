import { type History, formatNumber, formatRate, formatSpan, plural } from "@pmon-bench/pmon-core";
import {
  USUAL_PERCENTILE,
  countedSecondsOf,
  describeHistory,
  isQuantity,
  namePercentile,
  workloadOfHistory,
} from "@pmon-bench/analysis";
import type { Imported } from "@pmon-bench/library";
import { formatTable } from "./output.js";
import { valueTable } from "./value-table.js";

const MOST_ROWS = 40;

function summarizeDemand(history: History): string {
  const workload = workloadOfHistory(history, USUAL_PERCENTILE);
  const demand: [string, string] = [
    "DRAM demand",
    `${formatRate(workload.demand)} at the ${namePercentile(USUAL_PERCENTILE)}`,
  ];
  return formatTable(describeHistory(workload.history).toSpliced(1, 0, demand));
}

export function summarizeRecording({ format, seconds, values, verdicts, run }: Imported): string {
  const recording = run.steps.find((step) => step.type === "recording");
  const history = recording?.history;
  const length = seconds === null ? "" : `, ${history ? formatSpan(seconds) : `${formatNumber(seconds)} s`}`;
  const shown = values.filter((value, index) => index < MOST_ROWS || isQuantity(value));
  return [
    `Imported from ${format}${length}`,
    valueTable(shown, recording ? (value) => countedSecondsOf(recording, value) : seconds),
    history?.demand && summarizeDemand(history),
    shown.length < values.length && `The report and --json have ${plural(values.length - shown.length, "more row")}.`,
    ...verdicts.map(({ verdict, metric, reason }) => `${verdict}: ${metric}\n    ${reason}`),
  ]
    .filter(Boolean)
    .join("\n\n");
}
