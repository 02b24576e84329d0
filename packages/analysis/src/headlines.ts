import { type BandwidthPoint, type Run, formatNumber, formatRate, formatSize, plural } from "@pmon-bench/pmon-core";
import {
  benchmarkTablesOf,
  isLocal,
  nameOfTraffic,
  resultsOfTables,
  wholeServerResults,
} from "./benchmarks/results.js";
import { dimmPeakOf } from "./dimm-peak.js";
import { blockLayerProblem, dmaPointOf } from "./dma.js";
import { failuresOf } from "./failures.js";
import { bandwidthSets, fastest, latencySteps, levelsOf, reachesMemory } from "./points.js";
import { readingsOf } from "./published/readings.js";
import { meanRatesOf } from "./recording.js";
import { bandwidthOf } from "./spread.js";

export interface Headline {
  label: string;
  value: string;
  note: string;
}

function importedHeadlines(run: Run, shareOf: (bytesPerSecond: number) => string): Headline[] {
  if (benchmarkTablesOf(run).length === 0) return [];
  const { reads, triad, idle } = readingsOf(run);
  const remote = wholeServerResults(run).flatMap(
    (cell) => (cell.kind === "numa" && !isLocal(cell) && cell.nsPerLoad) || [],
  );
  const [fastestOfAll] = resultsOfTables(benchmarkTablesOf(run)).sort(
    (a, b) => (b.bytesPerSecond ?? 0) - (a.bytesPerSecond ?? 0),
  );
  const rate = (label: string, reading: typeof reads): Headline | undefined =>
    reading && {
      label,
      value: formatRate(reading.bytesPerSecond),
      note: `${reading.method}${shareOf(reading.bytesPerSecond)}`,
    };
  const headlines = [
    rate("Read bandwidth", reads),
    rate("Triad bandwidth", triad),
    !(reads ?? triad) &&
      fastestOfAll?.bytesPerSecond !== undefined && {
        label: "Highest bandwidth",
        value: formatRate(fastestOfAll.bytesPerSecond),
        note: [
          `${fastestOfAll.tool} ${fastestOfAll.kind === "bandwidth" ? fastestOfAll.name : nameOfTraffic(fastestOfAll)}`,
          ...fastestOfAll.restrictions,
        ].join(", "),
      },
    idle && { label: "Idle memory latency", value: `${formatNumber(idle.nsPerLoad)} ns`, note: idle.method },
    remote.length > 0 && {
      label: "Remote latency",
      value: `${formatNumber(Math.max(...remote))} ns`,
      note: "to the farthest NUMA node",
    },
  ];
  return headlines.filter((headline) => typeof headline === "object");
}

/** What a server can deliver, in a few figures. */
export function headlinesOf(run: Run): Headline[] {
  const { topology } = run.host;
  const points = bandwidthSets(run)
    .flatMap((set) => set.points)
    .filter((point) => reachesMemory(point, topology));
  const peak = dimmPeakOf(run);
  const shareOf = (rate: number): string =>
    peak ? `, ${Math.round((100 * rate) / peak.bytesPerSecond)}% of the DIMMs' peak` : "";
  // A point that failed may have been the fastest.
  const doubt = (measure: string): string =>
    failuresOf(run, measure).length > 0 ? "; the best of the points that did not fail" : "";
  const bandwidth = (label: string, point: BandwidthPoint | undefined): Headline[] => {
    if (!point) return [];
    const rate = bandwidthOf(point).median;
    return [
      {
        label,
        value: formatRate(rate),
        note: `${point.kernel} on ${plural(point.cpus.length, "thread")}${shareOf(rate)}${doubt("bandwidth")}`,
      },
    ];
  };
  const memory = latencySteps(run)
    .flatMap((step) => levelsOf(step.points, topology))
    .filter(({ name }) => name === "Memory")
    .slice(0, 1);
  const transfers = run.steps
    .flatMap((step) => (step.type === "dma" ? step.points : []))
    .filter((point) => point.kernel === "dma-to-host" && !blockLayerProblem(point)?.void)
    .map((point) => ({ point, rate: dmaPointOf(point).bandwidth.median }))
    .sort((a, b) => b.rate - a.rate);
  return [
    ...bandwidth("Peak memory bandwidth", fastest(points)),
    ...bandwidth("Read bandwidth", fastest(points.filter(({ kernel }) => kernel === "load"))),
    ...importedHeadlines(run, shareOf),
    ...memory.map(({ nsPerLoad, fromBytes }) => ({
      label: "Idle memory latency",
      value: `${formatNumber(nsPerLoad)} ns`,
      note: `working sets from ${formatSize(fromBytes)} up`,
    })),
    ...transfers.slice(0, 1).map(({ point, rate }) => ({
      label: "DMA into memory",
      value: formatRate(rate),
      note: `a drive, ${formatSize(point.blockBytes)} blocks${doubt("dma")}`,
    })),
    ...run.steps
      .flatMap((step) => (step.type === "recording" ? meanRatesOf(step) : []))
      .map(({ name, bytesPerSecond }) => ({
        label: name,
        value: formatRate(bytesPerSecond),
        note: "the recording's mean",
      })),
  ];
}
