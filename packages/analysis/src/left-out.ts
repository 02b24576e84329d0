import { type StepOf, formatIdList, plural, unique } from "@pmon-bench/pmon-core";
import type { Table } from "./table.js";

/** Says that a NUMA matrix is a sample. Undefined if every pair was planned. */
export function describeLeftOut({ pairs, failures = [], leftOut = [] }: StepOf<"numa">): string | undefined {
  if (leftOut.length === 0) return undefined;
  const all = pairs.length + failures.length + leftOut.length;
  return (
    `The NUMA matrix leaves out ${leftOut.length} of its ${plural(all, "pair")}. The others cover every node and, ` +
    "from each socket, every class of distance. `pmon run --all-pairs` measures them all."
  );
}

export function leftOutTables({ leftOut = [] }: StepOf<"numa">): Table[] {
  const rows = unique(leftOut.map(([cpuNode]) => cpuNode)).map((row) => {
    const places = leftOut.filter(([cpuNode]) => cpuNode === row).map(([, memory]) => memory);
    const nodes = formatIdList(places.filter((place) => place !== "interleaved"));
    return [`node ${row}`, [nodes, places.includes("interleaved") && "interleaved"].filter(Boolean).join(" and ")];
  });
  return rows.length > 0
    ? [{ title: "Pairs of nodes that were left out", headings: ["CPUs", "Memory nodes"], rows }]
    : [];
}
