import type { Run, Step } from "@pmon-bench/pmon-core";
import { tablesOf } from "@pmon-bench/analysis";
import type { Content } from "../page/html.js";
import { folded, table } from "../page/parts.js";

export function stepTables(step: Step, run: Run): Content {
  return tablesOf(step, run).map(({ title, headings, rows, isDetail }, index) =>
    folded(isDetail || index > 0 ? title : "Figures", table(headings, rows)),
  );
}
