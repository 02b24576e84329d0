import { type BenchmarkTable, groupBy } from "@pmon-bench/pmon-core";

/** Tables with the same key are of the same test, taken in the same way. */
function keyOf({ tool, title, threads, restrictions, results: [first] }: BenchmarkTable): string {
  return JSON.stringify([tool, title, threads, restrictions, first?.kernel ?? first?.name, first?.mix]);
}

/** Joined files may be of several servers, and nothing in them says so. */
export function repeatWarnings(tables: readonly BenchmarkTable[]): string[] {
  const [first, second] = [...groupBy(tables, keyOf).values()].find((alike) => alike.length > 1) ?? [];
  if (!first || !second) return [];
  return [
    `Line ${second.line} repeats the test of line ${first.line}. All tables are shown, but plans and comparisons use only the first of each test. If the runs are of different servers or settings, import each by itself.`,
  ];
}
