import { BenchmarkReader } from "../src/benchmarks/benchmark-reader.ts";

/** What the reader makes of a text, with its first table as `table` and its warnings as one text in `warned`. */
export function readBenchmarks(text) {
  const reader = new BenchmarkReader();
  const lines = text.split("\n");
  const rest = lines.pop();
  [...lines, ...(rest ? [rest] : [])].forEach((line, index) => reader.take(line, index + 1));
  const found = reader.finish(rest.trim() !== "");
  return { ...found, table: found.tables[0], warned: found.warnings.join("\n") };
}

/** The given fields of each of a table's results. */
export function fieldsOf(table, ...names) {
  return table.results.map((result) => names.map((name) => (name === "mix" ? result.mix?.name : result[name])));
}
