// The little of a run that comparing needs, so that a thousand fit in memory.
import {
  type BandwidthPoint,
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
import { tripsByRelation } from "../core-to-core.js";
import { blockLayerProblem, dmaPointOf } from "../dma.js";
import { findingsOf } from "../findings.js";
import { loadsOf } from "../loaded.js";
import { reachesMemory } from "../points.js";
import { type Spread, bandwidthOf, latencyOf } from "../spread.js";
import { type Verdict, verdictsOf } from "../verdict/verdicts.js";

export interface Figure {
  /** The same in every run that measures the same thing. */
  name: string;
  kind: "bandwidth" | "latency" | "DMA";
  unit: "GB/s" | "ns";
  value: number;
  samples: number[];
}

export interface Digest {
  label: string;
  source: Run["source"];
  /** Memory and cores are left out, so that a server that has lost some stays beside its peers. */
  hardware: string;
  cpus: number;
  memoryBytes: number | null;
  figures: Figure[];
  verdicts: Pick<Verdict, "metric" | "verdict">[];
  findings: string[];
  unfinished: string | undefined;
}

const rate = (name: string, { median, samples }: Spread, kind: Figure["kind"] = "bandwidth"): Figure => ({
  name,
  kind,
  unit: "GB/s",
  value: median / 1e9,
  samples: samples.map((sample) => sample / 1e9),
});
const time = (name: string, { median, samples }: Spread): Figure => ({
  name,
  kind: "latency",
  unit: "ns",
  value: median,
  samples,
});

function figuresOfStep(step: Step, { host: { topology } }: Run): Figure[] {
  const cores = unique(topology.cpus.flatMap(({ id, core }) => (topology.allowedCpus.includes(id) ? core : []))).length;
  const conditions = (point: BandwidthPoint): string => {
    const [count, { asked }] = [point.cpus.length, point.pages];
    const threads =
      count === 1 || (count !== cores && count !== topology.allowedCpus.length)
        ? plural(count, "thread")
        : count === cores
          ? "all cores"
          : "all threads";
    return [
      threads,
      !reachesMemory(point, topology) && formatSize(point.sizeBytes),
      asked !== undefined && formatMemoryPlace(asked),
    ]
      .filter(Boolean)
      .join(", ");
  };
  switch (step.type) {
    case "bandwidth":
      // The middle of a sweep differs from server to server, and adds little.
      return [...groupBy(step.points, ({ kernel }) => kernel).values()]
        .flatMap((own) => own.filter((point) => own.length <= 2 || !/^\d+ threads/.test(conditions(point))))
        .map((point) => rate(`${point.kernel}, ${conditions(point)}`, bandwidthOf(point)));
    case "mixes":
      return step.points.map((point) => rate(`Mix ${point.mix.name}, ${conditions(point)}`, bandwidthOf(point)));
    case "latency":
      return [...groupBy(step.points, ({ mode }) => mode)].map(([mode, own]) => {
        const point = own.reduce((a, b) => (b.sizeBytes > a.sizeBytes ? b : a));
        const where =
          point.sizeBytes >= bytesBeyondCaches(topology, [point.cpu])
            ? "Memory latency"
            : `Latency at ${formatSize(point.sizeBytes)}`;
        return time(
          `${where}, ${mode}${point.pages.asked === undefined ? "" : `, ${formatMemoryPlace(point.pages.asked)}`}`,
          latencyOf(point),
        );
      });
    case "numa":
      return step.pairs.flatMap(({ cpuNode, memory, bandwidth, latency }) => {
        const route = `from node ${cpuNode} to ${formatMemoryPlace(memory)}`;
        return [rate(`Bandwidth ${route}`, bandwidthOf(bandwidth)), time(`Latency ${route}`, latencyOf(latency))];
      });
    case "loaded-latency":
      return step.curves.map((curve) =>
        time(`Latency at full load, ${curve.mix.name}`, elementAt(loadsOf(curve), -1).latency),
      );
    case "core-to-core":
      return tripsByRelation(step.pairs, topology).map(({ relation, trip }) =>
        time(`Cache to cache, ${relation}`, trip),
      );
    case "dma":
      return step.points
        .filter((point) => !blockLayerProblem(point)?.void)
        .map((point) => {
          const place = point.pages.asked === undefined ? "" : `, ${formatMemoryPlace(point.pages.asked)}`;
          return rate(
            `${point.kernel}, ${formatSize(point.blockBytes)} × ${point.queueDepth}${place}`,
            dmaPointOf(point).bandwidth,
            "DMA",
          );
        });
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
  const { processor, platform, topology, memoryBytes } = run.host;
  const sockets = unique(topology.cpus.map(({ socket }) => socket)).length;
  return {
    label,
    source: run.source,
    hardware: `${sockets > 1 ? `${sockets} × ` : ""}${processor.name ?? "Unknown processor"}${platform === null ? "" : ` (${platform})`}`,
    cpus: topology.cpus.length,
    memoryBytes,
    figures: figuresOf(run),
    verdicts: verdictsOf(run).map(({ metric, verdict }) => ({ metric, verdict })),
    findings: findingsOf(run).map(({ text }) => text),
    unfinished: run.unfinished,
  };
}
