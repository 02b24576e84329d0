import type { Run, Step, CountedMetric, ObservedTraffic } from "@pmon-bench/pmon-core";
import { TRAFFIC_HEADINGS, observedTrafficRows, tablesOf } from "@pmon-bench/analysis";
import type { Content } from "../page/html.js";
import { folded, table } from "../page/parts.js";

export function stepTables(step: Step, run: Run): Content {
  return tablesOf(step, run).map(({ title, headings, rows, isDetail }) =>
    folded(isDetail ? title : "Figures", table(headings, rows)),
  );
}

export function observedTrafficTable(
  points: readonly { label: string; traffic: ObservedTraffic | undefined }[],
  subjects: readonly CountedMetric[],
): Content {
  const rows = points.flatMap(({ label, traffic }) =>
    observedTrafficRows(traffic, subjects).map((row) => [label, ...row]),
  );
  return rows.length > 0 && folded("Counted beside expected traffic", table(["Point", ...TRAFFIC_HEADINGS], rows));
}
