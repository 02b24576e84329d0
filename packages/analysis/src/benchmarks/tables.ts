// Another benchmark's figures as the terminal and the report show them.
import { type BenchmarkResult, type BenchmarkTable, formatNumber, groupBy, unique } from "@pmon-bench/pmon-core";
import type { Table } from "../table.js";
import { conditionsOf, nameOfTool } from "./results.js";

const ABSENT = "–";

/** A decimal more than pmon's own tables have, so that a figure can be found again in the tool's output. */
const giga = (bytesPerSecond: number | undefined): string =>
  bytesPerSecond === undefined ? ABSENT : (bytesPerSecond / 1e9).toFixed(bytesPerSecond < 1e10 ? 2 : 1);
const ns = (nsPerLoad: number | undefined): string => nsPerLoad?.toFixed(1) ?? ABSENT;

export const isBandwidth = ({ results }: BenchmarkTable): boolean =>
  results.some(({ bytesPerSecond }) => bytesPerSecond !== undefined);

export function captionOf(table: BenchmarkTable): string {
  return `${table.title} (${[nameOfTool(table), ...conditionsOf(table)].join(", ")})`;
}

export function nodesOf(results: readonly BenchmarkResult[], key: "cpuNode" | "memoryNode"): number[] {
  return unique(results.flatMap((result) => result[key] ?? [])).sort((a, b) => a - b);
}

function matrixOf(table: BenchmarkTable): Omit<Table, "title"> {
  const { results } = table;
  const columns = nodesOf(results, "memoryNode");
  return {
    headings: [isBandwidth(table) ? "GB/s" : "ns per load", ...columns.map((node) => `memory ${node}`)],
    rows: nodesOf(results, "cpuNode").map((row) => [
      `CPU node ${row}`,
      ...columns.map((column) => {
        const cell = results.find(({ cpuNode, memoryNode }) => cpuNode === row && memoryNode === column);
        return isBandwidth(table) ? giga(cell?.bytesPerSecond) : ns(cell?.nsPerLoad);
      }),
    ]),
  };
}

/** A large server has hundreds of pairs of nodes, so each kind of transfer gets their range. */
function transfersOf({ results }: BenchmarkTable): Omit<Table, "title"> {
  return {
    headings: ["Transfer", "ns"],
    rows: [...groupBy(results, ({ name }) => name)].map(([name, alike]) => {
      const times = alike.flatMap(({ nsPerLoad }) => nsPerLoad ?? []);
      return [name, unique([Math.min(...times), Math.max(...times)].map(ns)).join(" to ")];
    }),
  };
}

function cellsOf(table: BenchmarkTable): Omit<Table, "title"> {
  const { results } = table;
  switch (table.kind) {
    case "numa":
      return matrixOf(table);
    case "core-to-core":
      return transfersOf(table);
    case "latency":
      return { headings: ["Test", "ns per load"], rows: results.map(({ name, nsPerLoad }) => [name, ns(nsPerLoad)]) };
    case "loaded-latency":
      return {
        headings: ["Injection delay", "GB/s", "ns per load"],
        rows: results.map(({ injectDelay, bytesPerSecond, nsPerLoad }) => [
          String(injectDelay ?? ABSENT),
          giga(bytesPerSecond),
          ns(nsPerLoad),
        ]),
      };
    case "mixes":
      return {
        headings: ["Traffic", "Read share", "GB/s"],
        rows: results.map(({ name, mix, bytesPerSecond }) => [
          name,
          mix ? `${formatNumber(Math.round(100 * mix.readShare))}%` : "not known",
          giga(bytesPerSecond),
        ]),
      };
    case "bandwidth": {
      const hasRepeats = results.some(({ slowestBytesPerSecond }) => slowestBytesPerSecond !== undefined);
      return {
        headings: ["Kernel", ...(hasRepeats ? ["Best GB/s", "Slowest GB/s"] : ["GB/s"])],
        rows: results.map(({ name, bytesPerSecond, slowestBytesPerSecond }) => [
          name,
          giga(bytesPerSecond),
          ...(hasRepeats ? [giga(slowestBytesPerSecond)] : []),
        ]),
      };
    }
  }
}

export function tableOfBenchmark(table: BenchmarkTable): Table {
  return { title: captionOf(table), ...cellsOf(table) };
}

/** How the tools of these tables count bytes, which decides what their figures can be compared with. */
export function describeCounting(tables: readonly BenchmarkTable[]): string[] {
  const counting = tables
    .filter(isBandwidth)
    .map(({ tool, bytesCountedAt }) =>
      bytesCountedAt === "program"
        ? `${tool} counts the bytes that the program reads and writes, so it leaves out the write-allocate reads that ordinary stores cause.`
        : `${tool} counts traffic at the memory controllers, so it includes write-allocate reads.`,
    );
  return unique(counting);
}
