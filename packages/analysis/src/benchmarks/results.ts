// The results of other benchmarks in a run.
import { type Benchmark, type BenchmarkResult, type BenchmarkTable, type Run, plural } from "@pmon-bench/pmon-core";

/** One figure of another benchmark, with all that its table says of it. */
export type ImportedResult = BenchmarkResult & Omit<BenchmarkTable, "results"> & { source: "imported" };

export function benchmarkTablesOf({ steps }: Pick<Run, "steps">): BenchmarkTable[] {
  return steps.flatMap((step) => (step.type === "benchmark" ? step.tables : []));
}

export function resultsOfTables(tables: Benchmark["tables"]): ImportedResult[] {
  return tables.flatMap(({ results, ...table }) =>
    results.map((result) => ({ ...table, ...result, source: "imported" as const })),
  );
}

/** The results that hold for a whole server's DRAM, as far as the output tells. */
export function wholeServerResults(run: Run): ImportedResult[] {
  return resultsOfTables(benchmarkTablesOf(run).filter(({ restrictions }) => restrictions.length === 0));
}

export const isReadOnly = ({ mix }: BenchmarkResult): boolean => mix?.readShare === 1;

export const isLocal = ({ cpuNode, memoryNode }: BenchmarkResult): boolean => cpuNode === memoryNode;

export const nameOfTool = ({ tool, version }: Pick<BenchmarkTable, "tool" | "version">): string =>
  version === undefined ? tool : `${tool} ${version}`;

export const nameOfTraffic = ({ mix }: BenchmarkResult): string =>
  mix === undefined ? "traffic not known" : mix.readShare === 1 ? "reads" : `${mix.name} reads to writes`;

/** What must be alike for two tables' figures to be comparable, such as "16 threads" or "random access". */
export function conditionsOf({ kind, threads, access, restrictions, results }: BenchmarkTable): string[] {
  const traffic = results.find(({ bytesPerSecond }) => bytesPerSecond !== undefined);
  return [
    ...(traffic && (kind === "numa" || kind === "loaded-latency") ? [nameOfTraffic(traffic)] : []),
    ...(threads === undefined ? [] : [plural(threads, "thread")]),
    ...(access === undefined ? [] : [`${access} access`]),
    ...restrictions,
  ];
}

/** The results of a loaded-latency table that have both figures, from the lightest load to the heaviest. */
export function loadsOfTable({
  results,
}: BenchmarkTable): (BenchmarkResult & { bytesPerSecond: number; nsPerLoad: number })[] {
  return results
    .flatMap(({ bytesPerSecond, nsPerLoad, ...rest }) =>
      bytesPerSecond === undefined || nsPerLoad === undefined ? [] : { ...rest, bytesPerSecond, nsPerLoad },
    )
    .sort((a, b) => (b.injectDelay ?? 0) - (a.injectDelay ?? 0));
}

/** From this pause on, MLC's injectors add next to nothing to the latency. */
export const IDLE_DELAY = 5000;
