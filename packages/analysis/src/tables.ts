// The figures of the steps that the terminal and the report show alike.
import {
  LINE_BYTES,
  type Run,
  type Step,
  type StepOf,
  type CountedMetric,
  type ObservedTraffic,
  elementAt,
  formatMemoryPlace,
  formatNumber,
  formatPlacement,
  formatSize,
  plural,
} from "@pmon-bench/pmon-core";
import { tableOfBenchmark } from "./benchmarks/tables.js";
import { tripsByRelation } from "./core-to-core.js";
import { blockLayerProblem, describeDrive, dmaPointOf } from "./dma.js";
import { leftOutTables } from "./left-out.js";
import { loadsOf } from "./loaded.js";
import { plainTable } from "./plain-table.js";
import { type Spread, bandwidthOf, latencyOf } from "./spread.js";
import { countedRate } from "./observed-traffic.js";
import type { Table } from "./table.js";

const giga = (bytesPerSecond: number): string => formatNumber(bytesPerSecond / 1e9);
const rangeOf = ({ low, high }: Spread, format = formatNumber): string => `${format(low)} to ${format(high)}`;

/** The column of counted DRAM traffic, where there were counters. */
function countedColumn(subjects: readonly CountedMetric[]): {
  heading: string[];
  cell(traffic: ObservedTraffic | undefined): string[];
} {
  if (subjects.length === 0) return { heading: [], cell: () => [] };
  return {
    heading: ["Counted DRAM GB/s"],
    cell(traffic) {
      const rate = traffic ? countedRate(traffic, subjects, ["dram.read", "dram.write"]) : null;
      return [rate === null ? "not counted" : giga(rate)];
    },
  };
}

function numaTable({ pairs }: StepOf<"numa">): Table {
  return {
    title: "NUMA bandwidth and idle latency matrix",
    headings: ["CPUs", "Memory", "GB/s", "Range", "ns per load", "Range", "Sampled pages"],
    rows: pairs.map(({ cpuNode, memory, bandwidth, latency }) => [
      `node ${cpuNode}`,
      formatMemoryPlace(memory),
      giga(bandwidthOf(bandwidth).median),
      rangeOf(bandwidthOf(bandwidth), giga),
      formatNumber(latencyOf(latency).median),
      rangeOf(latencyOf(latency)),
      formatPlacement(bandwidth.pages),
    ]),
  };
}

function mixTable({ points, subjects }: StepOf<"mixes">): Table {
  const counted = countedColumn(subjects);
  return {
    title: "Peak injection bandwidth by mix",
    headings: ["Reads to writes", "Read share", "Threads", "GB/s", "Range", ...counted.heading],
    rows: points.map((point) => [
      point.mix.name,
      `${Math.round(100 * point.mix.readShare)}%`,
      String(point.cpus.length),
      giga(bandwidthOf(point).median),
      rangeOf(bandwidthOf(point), giga),
      ...counted.cell(point.traffic),
    ]),
  };
}

function loadedTables({ curves, subjects }: StepOf<"loaded-latency">): Table[] {
  const counted = countedColumn(subjects);
  const details = curves.map((curve) => ({
    isDetail: true,
    title: `Loaded latency, ${curve.mix.name}, ${plural(curve.injectors.cpus.length, "injector")}`,
    headings: ["Offered GB/s", "Program GB/s", ...counted.heading, "Mean ns", "p50", "p90", "p99"],
    rows: loadsOf(curve).map((load) => {
      const offered = load.point.offeredBytesPerSecond;
      return [
        offered === null ? "no limit" : offered === 0 ? "idle" : giga(offered),
        giga(load.bandwidth.median),
        ...counted.cell(load.point.traffic),
        ...[load.mean, ...[50, 90, 99].map((percent) => load.percentile(percent))].map(formatNumber),
      ];
    }),
  }));
  const rows = curves.map((curve) => {
    const loads = loadsOf(curve);
    const [idle, full] = [elementAt(loads, 0), elementAt(loads, -1)];
    const half =
      loads.findLast(({ point }) => (point.offeredBytesPerSecond ?? Infinity) <= 0.55 * full.injected.median) ?? idle;
    const at = ({ latency, bandwidth }: typeof idle): string =>
      `${formatNumber(latency.median)} ns at ${giga(bandwidth.median)} GB/s`;
    return [
      curve.mix.name,
      String(curve.injectors.cpus.length),
      `${formatNumber(idle.latency.median)} ns`,
      at(half),
      at(full),
    ];
  });
  return [
    { title: "Loaded latency", headings: ["Reads to writes", "Injectors", "Idle", "Near half load", "No limit"], rows },
    ...details,
  ];
}

/** By Little's law, the lines in flight are one chain's latency over the time that each load adds. */
export function linesInFlight({ points }: StepOf<"parallelism">, nsPerLoad: number): number | null {
  const single = points.find(({ chains = 1 }) => chains === 1);
  return single ? latencyOf(single).median / nsPerLoad : null;
}

function parallelismTable(step: StepOf<"parallelism">): Table {
  return {
    title: "Memory-level parallelism",
    headings: ["Chains", "ns per load", "Range", "GB/s", "Lines in flight"],
    rows: step.points.map((point) => {
      const latency = latencyOf(point);
      const lines = linesInFlight(step, latency.median);
      return [
        String(point.chains ?? 1),
        formatNumber(latency.median),
        rangeOf(latency),
        formatNumber(LINE_BYTES / latency.median),
        lines === null ? "–" : formatNumber(lines),
      ];
    }),
  };
}

function dmaTable({ points, drive }: StepOf<"dma">): Table {
  const showsPinning = points.some(({ pinning }) => pinning === "per-request");
  return {
    title: `DMA. ${describeDrive(drive)}`,
    headings: [
      "Kernel",
      "Block",
      "Depth",
      "Buffer",
      "GB/s",
      "IOPS",
      "p50 µs",
      "p99 µs",
      "p99.9 µs",
      "Block layer",
      ...(showsPinning ? ["Pinning"] : []),
    ],
    rows: points.map((point) => {
      const { bandwidth, iops, latencyNs, blockLayerShare } = dmaPointOf(point);
      const { asked, sampled } = point.pages;
      const figures = [bandwidth.median / 1e9, iops, latencyNs.p50 / 1e3, latencyNs.p99 / 1e3, latencyNs.p999 / 1e3];
      return [
        point.kernel,
        formatSize(point.blockBytes),
        String(point.queueDepth),
        asked === undefined
          ? (sampled?.map(({ node }) => formatMemoryPlace(node)).join(", ") ?? "not known")
          : formatMemoryPlace(asked),
        ...figures.map((figure) => (blockLayerProblem(point)?.void ? "void" : formatNumber(figure))),
        blockLayerShare === null ? "not counted" : `${(100 * blockLayerShare).toFixed(2)}%`,
        ...(showsPinning ? [point.pinning ?? "not known"] : []),
      ];
    }),
  };
}

export function tablesOf(step: Step, { host }: Run): Table[] {
  switch (step.type) {
    case "numa":
      return [numaTable(step), ...leftOutTables(step)];
    case "mixes":
      return [mixTable(step)];
    case "loaded-latency":
      return loadedTables(step);
    case "parallelism":
      return [parallelismTable(step)];
    case "dma":
      return [dmaTable(step)];
    case "benchmark":
      return step.tables.map(tableOfBenchmark);
    case "core-to-core": {
      const rows = tripsByRelation(step.pairs, host.topology).map(({ relation, trip }) => [
        relation,
        String(trip.samples.length),
        formatNumber(trip.median),
        rangeOf(trip),
      ]);
      return [
        { title: "Cache to cache (core-to-core latency)", headings: ["CPUs", "Pairs", "ns one way", "Range"], rows },
      ];
    }
    // The terminal and the report each have their own way to show these.
    case "bandwidth":
    case "latency":
    case "counters":
    case "validation":
    case "recording":
    case "skipped":
    case "failed":
      return [];
    default:
      return [plainTable(step)];
  }
}
