import { benchmarkTablesOf, describeCounting, tableOfBenchmark } from "@pmon-bench/analysis";
import type { Run } from "@pmon-bench/pmon-core";
import { summarizeHealth } from "./health-summary.js";
import { formatTable } from "./output.js";

const MOST_TABLES = 12;

export function summarizeBenchmarks(run: Run): string {
  const tables = benchmarkTablesOf(run);
  const shown = tables.slice(0, MOST_TABLES).map(tableOfBenchmark);
  return [
    ...shown.map(({ title, headings, rows }) => {
      const figures = headings.slice(1).map((_, index) => index + 1);
      return `${title}\n${formatTable([headings, ...rows], figures)}`;
    }),
    tables.length > shown.length && `The report and --json have all ${tables.length} tables.`,
    describeCounting(tables).join("\n"),
    summarizeHealth(run),
  ]
    .filter(Boolean)
    .join("\n\n");
}
