import type { Run, Step, Subject, Witnessed } from "@pmon-bench/pmon-core";
import { tablesOf } from "../analysis/tables.js";
import { WITNESS_HEADINGS, witnessRows } from "../analysis/witnessed.js";
import type { Content } from "../page/html.js";
import { folded, table } from "../page/parts.js";

export function stepTables(step: Step, run: Run): Content {
  return tablesOf(step, run).map(({ title, headings, rows, isDetail }) =>
    folded(isDetail ? title : "Figures", table(headings, rows)),
  );
}

export function witnessTable(
  points: readonly { label: string; traffic: Witnessed | undefined }[],
  subjects: readonly Subject[],
): Content {
  const rows = points.flatMap(({ label, traffic }) => witnessRows(traffic, subjects).map((row) => [label, ...row]));
  return rows.length > 0 && folded("Counted beside expected traffic", table(["Point", ...WITNESS_HEADINGS], rows));
}
