// The figures of a run that can stand beside published ones: those of all cores on their local DRAM.
import { type BandwidthPoint, type Run, plural, sumOf, unique } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import {
  IDLE_DELAY,
  type ImportedResult,
  benchmarkTablesOf,
  isLocal,
  isReadOnly,
  wholeServerResults,
} from "../benchmarks/results.js";
import { failuresOf } from "../failures.js";
import { fastest, latencySteps, levelsOf, reachesMemory } from "../points.js";
import { bandwidthOf } from "../spread.js";

export interface BandwidthReading {
  bytesPerSecond: number;
  /** Such as "load on 96 threads" or "MLC peak injection bandwidth". */
  method: string;
  /** Of a tool that runs as many threads as it is told to, and null if it does not say. The others use all cores. */
  threads?: number | null | undefined;
  /** The lowest result of the same test, if a file has it several times. */
  slowestRepeat?: number;
  /** The DRAM may have moved a third more, in write-allocate reads that the figure leaves out. */
  mayHideReads?: boolean;
}

export interface Readings {
  reads?: BandwidthReading | undefined;
  triad?: BandwidthReading | undefined;
  idle?: { nsPerLoad: number; method: string } | undefined;
}

function measuredReadings(run: Run): Readings {
  const { topology, settings } = run.host;
  const cores = unique(topology.cpus.map(({ core }) => core)).length;
  const points = run.steps
    .flatMap((step): BandwidthPoint[] => (step.type === "bandwidth" || step.type === "mixes" ? step.points : []))
    .filter((point) => point.cpus.length >= cores && point.pages.asked === undefined && reachesMemory(point, topology))
    .filter(({ cpus }) => cpus.length <= (settings.cpuQuota ?? Infinity));
  const best = (kernel: string): BandwidthReading | undefined => {
    const point = fastest(points.filter((candidate) => candidate.kernel === kernel));
    // A point that failed may have been the fastest.
    if (!point || failuresOf(run, "bandwidth").length > 0) return undefined;
    return {
      bytesPerSecond: bandwidthOf(point).median,
      method: `${kernel} on ${plural(point.cpus.length, "thread")}`,
      mayHideReads: kernel === "triad",
    };
  };
  const memory = latencySteps(run)
    .filter((step) => step.points.every(({ pages }) => pages.asked === undefined))
    .flatMap((step) => levelsOf(step.points, topology))
    .find(({ name }) => name === "Memory");
  return {
    reads: best("load"),
    triad: best("triad-nt") ?? best("triad"),
    idle: memory && { nsPerLoad: memory.nsPerLoad, method: "pointer chase" },
  };
}

function methodOf({ tool, title, name, kind, threads, mix }: ImportedResult): string {
  if (kind === "mixes" && mix?.nonTemporal) return `${tool}'s triad-like mix`;
  if (kind !== "bandwidth") return `${tool} ${title.toLowerCase()}`;
  return `${tool} ${name}${threads === undefined ? "" : ` on ${plural(threads, "thread")}`}`;
}

function bestOf(results: readonly ImportedResult[]): BandwidthReading | undefined {
  const [best] = results.toSorted((a, b) => (b.bytesPerSecond ?? 0) - (a.bytesPerSecond ?? 0));
  if (best?.bytesPerSecond === undefined) return undefined;
  const { bytesPerSecond, threads, kernel, kind } = best;
  const repeats = results.filter((other) => methodOf(other) === methodOf(best) && other.name === best.name);
  const slowestRepeat = Math.min(...repeats.map((other) => other.bytesPerSecond ?? Infinity));
  return {
    bytesPerSecond,
    method: methodOf(best),
    threads: kind === "bandwidth" ? (threads ?? null) : undefined,
    ...(slowestRepeat < bytesPerSecond && { slowestRepeat }),
    mayHideReads: kernel === "triad" && kind === "bandwidth",
  };
}

/** Each node has its own channels and cores, so their rates add up. A matrix that is not square may be cut short. */
function sumOfNodes(run: Run): BandwidthReading | undefined {
  const matrix = benchmarkTablesOf(run).find(
    ({ kind, restrictions, results }) =>
      kind === "numa" &&
      restrictions.length === 0 &&
      results.every(isReadOnly) &&
      results.filter(isLocal).length === unique(results.map(({ memoryNode }) => memoryNode)).length,
  );
  const bytesPerSecond = sumOf(matrix?.results.filter(isLocal) ?? [], (cell) => cell.bytesPerSecond ?? NaN);
  return matrix && bytesPerSecond > 0
    ? { bytesPerSecond, method: `the sum of the local cells in ${matrix.tool}'s bandwidth matrix` }
    : undefined;
}

function importedReadings(run: Run): Readings {
  const results = wholeServerResults(run);
  const ofKind = (wanted: ImportedResult["kind"]): ImportedResult[] => results.filter(({ kind }) => kind === wanted);
  const isUnthrottled = ofKind("loaded-latency").some((load) => load.injectDelay === 0 && isReadOnly(load));
  const idle = [
    ofKind("numa").filter(isLocal),
    ofKind("latency"),
    ofKind("loaded-latency")
      .filter(({ injectDelay = 0 }) => injectDelay >= IDLE_DELAY)
      .sort((a, b) => (b.injectDelay ?? 0) - (a.injectDelay ?? 0))
      .slice(0, 1),
  ]
    .map((some) => some.filter(({ nsPerLoad }) => nsPerLoad !== undefined))
    .find((some) => some.length > 0);
  const [first] = idle ?? [];
  return {
    reads:
      bestOf(ofKind("mixes").filter(isReadOnly)) ??
      bestOf(isUnthrottled ? ofKind("loaded-latency").filter(isReadOnly) : []) ??
      sumOfNodes(run) ??
      bestOf(ofKind("bandwidth").filter(isReadOnly)),
    triad:
      bestOf(ofKind("bandwidth").filter(({ kernel }) => kernel === "triad" || kernel === "triad-nt")) ??
      bestOf(ofKind("mixes").filter(({ mix }) => mix?.name === "2:1-nt")),
    idle: idle &&
      first && {
        nsPerLoad: median(idle.flatMap(({ nsPerLoad }) => nsPerLoad ?? [])),
        method: `${first.tool}, ${first.kind === "loaded-latency" ? "at the lightest load" : "local memory"}${first.access === undefined ? "" : `, ${first.access} access`}`,
      },
  };
}

export function readingsOf(run: Run): Readings {
  return run.source === "imported" ? importedReadings(run) : measuredReadings(run);
}
