// A digest holds only what a comparison needs of a run, so that a thousand runs fit in memory.
import {
  type BandwidthPoint,
  type MemoryPlace,
  type Pages,
  type Run,
  type Step,
  bytesBeyondCaches,
  elementAt,
  formatMemoryPlace,
  formatSize,
  groupBy,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import { figuresOfTable } from "../benchmarks/figures.js";
import { tripsByRelation } from "../core-to-core.js";
import { blockLayerProblem, dmaPointOf } from "../dma.js";
import { type Failure, failuresOf } from "../failures.js";
import { findingsOf } from "../findings.js";
import { loadsOf } from "../loaded.js";
import { reachesMemory } from "../points.js";
import { type Spread, bandwidthOf, latencyOf } from "../spread.js";
import { verdictsOf } from "../verdict/verdicts.js";
import type { Verdict } from "../verdict/verdict.js";
import { COUNTERPARTS, type Figure } from "./figure.js";

export interface Digest {
  label: string;
  source: Run["source"];
  /** Memory and cores are left out, so that a server that has lost some stays beside its peers. */
  hardware: string;
  /** 0 if an imported file does not say. */
  cpus: number;
  memoryBytes: number | null;
  figures: Figure[];
  verdicts: Pick<Verdict, "metric" | "verdict">[];
  findings: string[];
  unfinished: string | undefined;
  /** The steps and points that have no result. Absent if there are none. */
  failures?: Failure[];
  /** The figures of the pairs of nodes that the run left out on purpose. Absent if there are none. */
  leftOut?: string[];
}

export const UNKNOWN_PROCESSOR = "Unknown processor";

const rate = (name: string, { median, samples }: Spread, kind: Figure["kind"]): Figure => ({
  name,
  kind,
  unit: "GB/s",
  value: median / 1e9,
  samples: samples.map((sample) => sample / 1e9),
});
const kindOf = ({ cpus }: BandwidthPoint): Figure["kind"] =>
  cpus.length === 1 ? "one-thread bandwidth" : "many-thread bandwidth";
const placeOf = ({ asked }: Pages): string => (asked === undefined ? "" : `, ${formatMemoryPlace(asked)}`);
const time = (name: string, { median, samples }: Spread, kind: Figure["kind"] = "latency"): Figure => ({
  name,
  kind,
  unit: "ns",
  value: median,
  samples,
});

function namesOfPair(cpuNode: number, memory: MemoryPlace): [string, string] {
  const route = `from node ${cpuNode} to ${formatMemoryPlace(memory)}`;
  return [`Bandwidth ${route}`, `Latency ${route}`];
}

function figuresOfStep(step: Step, { host: { topology } }: Run): Figure[] {
  const cores = unique(topology.cpus.flatMap(({ id, core }) => (topology.allowedCpus.includes(id) ? core : []))).length;
  const nodeOf = (cpus: readonly number[]): string => {
    const [node, other] = unique(topology.cpus.flatMap((cpu) => (cpus.includes(cpu.id) ? (cpu.node ?? []) : [])));
    return node === undefined ||
      other !== undefined ||
      topology.nodes.filter((numaNode) => numaNode.cpus.length > 0).length < 2
      ? ""
      : `, from node ${node}`;
  };
  const isMidSweep = ({ cpus }: BandwidthPoint): boolean =>
    ![1, cores, topology.allowedCpus.length].includes(cpus.length);
  const allCores = unique(topology.cpus.map(({ core }) => core)).length;
  const isLocalDram = (point: BandwidthPoint): boolean =>
    point.pages.asked === undefined && reachesMemory(point, topology);
  const conditions = (point: BandwidthPoint): string => {
    const [count, { asked }] = [point.cpus.length, point.pages];
    const threads =
      count === 1 || isMidSweep(point) ? plural(count, "thread") : count === cores ? "all cores" : "all threads";
    return [
      threads,
      !reachesMemory(point, topology) && formatSize(point.sizeBytes),
      asked !== undefined && formatMemoryPlace(asked),
    ]
      .filter(Boolean)
      .join(", ")
      .concat(count > 1 ? nodeOf(point.cpus) : "");
  };
  switch (step.type) {
    case "bandwidth":
      // The middle of a sweep differs from server to server, and adds little.
      return [...groupBy(step.points, ({ kernel }) => kernel).values()]
        .flatMap((kernelPoints) => kernelPoints.filter((point) => kernelPoints.length <= 2 || !isMidSweep(point)))
        .map((point) => ({
          ...rate(`${point.kernel}, ${conditions(point)}`, bandwidthOf(point), kindOf(point)),
          ...(isLocalDram(point) && { counterpart: COUNTERPARTS.kernel(point.kernel, point.cpus.length) }),
        }));
    case "mixes":
      return step.points.map((point) => ({
        ...rate(`Mix ${point.mix.name}, ${conditions(point)}`, bandwidthOf(point), kindOf(point)),
        ...(isLocalDram(point) && point.cpus.length >= allCores && { counterpart: COUNTERPARTS.mix(point.mix.name) }),
      }));
    case "latency":
      return [...groupBy(step.points, ({ mode }) => mode)].map(([mode, modePoints]) => {
        const point = modePoints.reduce((a, b) => (b.sizeBytes > a.sizeBytes ? b : a));
        const isMemory = point.sizeBytes >= bytesBeyondCaches(topology, [point.cpu]);
        const where = isMemory ? "Memory latency" : `Latency at ${formatSize(point.sizeBytes)}`;
        const isIdleLatency = isMemory && mode === "tlb-friendly" && point.pages.asked === undefined;
        return {
          ...time(`${where}, ${mode}${placeOf(point.pages)}`, latencyOf(point)),
          ...(isIdleLatency && { counterpart: COUNTERPARTS.idleLatency }),
        };
      });
    case "numa":
      return step.pairs.flatMap(({ cpuNode, memory, bandwidth, latency }) => {
        const [rateName, timeName] = namesOfPair(cpuNode, memory);
        const isLocal = memory === cpuNode;
        const nodeCores = unique(topology.cpus.flatMap(({ node, core }) => (node === cpuNode ? core : []))).length;
        const isNodeReads =
          bandwidth.kernel === "load" && bandwidth.cpus.length >= nodeCores && reachesMemory(bandwidth, topology);
        const isMemory = latency.sizeBytes >= bytesBeyondCaches(topology, [latency.cpu]);
        return [
          {
            ...rate(rateName, bandwidthOf(bandwidth), isLocal ? kindOf(bandwidth) : "remote bandwidth"),
            ...(isNodeReads && { counterpart: COUNTERPARTS.nodeReads(cpuNode, memory) }),
          },
          {
            ...time(timeName, latencyOf(latency), isLocal ? "latency" : "remote latency"),
            ...(isMemory && { counterpart: COUNTERPARTS.nodeLatency(cpuNode, memory) }),
          },
        ];
      });
    case "loaded-latency":
      return step.curves.map((curve) =>
        time(
          `Latency at full load, ${curve.mix.name}${nodeOf(curve.injectors.cpus)}${placeOf(curve.injectors.pages)}`,
          elementAt(loadsOf(curve), -1).latency,
        ),
      );
    case "core-to-core":
      return tripsByRelation(step.pairs, topology).map(({ relation, trip }) =>
        time(`Cache to cache, ${relation}`, trip),
      );
    case "dma":
      return step.points
        .filter((point) => !blockLayerProblem(point)?.void)
        .map((point) => {
          return rate(
            `${point.kernel}, ${formatSize(point.blockBytes)} × ${point.queueDepth}${placeOf(point.pages)}`,
            dmaPointOf(point).bandwidth,
            "DMA",
          );
        });
    case "benchmark":
      return step.tables.flatMap(figuresOfTable);
    default:
      return [];
  }
}

function figuresOf(run: Run): Figure[] {
  return [
    ...groupBy(
      run.steps.flatMap((step) => figuresOfStep(step, run)),
      ({ name }) => name,
    ).values(),
  ].map(([first]) => first);
}

export function digestOf(run: Run, label: string): Digest {
  const { processor, platform, topology, memoryBytes, stated } = run.host;
  const sockets = stated?.sockets ?? unique(topology.cpus.map(({ socket }) => socket)).length;
  const failures = failuresOf(run);
  const leftOut = run.steps
    .flatMap((step) => (step.type === "numa" ? (step.leftOut ?? []) : []))
    .flatMap((cell) => namesOfPair(...cell));
  return {
    label,
    source: run.source,
    hardware: `${sockets > 1 ? `${sockets} × ` : ""}${processor.name ?? UNKNOWN_PROCESSOR}${platform === null ? "" : ` (${platform})`}`,
    cpus: topology.cpus.length,
    memoryBytes,
    figures: figuresOf(run),
    verdicts: verdictsOf(run).map(({ metric, verdict }) => ({ metric, verdict })),
    findings: findingsOf(run).map(({ text }) => text),
    unfinished: run.unfinished,
    ...(failures.length > 0 && { failures }),
    ...(leftOut.length > 0 && { leftOut }),
  };
}
