import { type BandwidthPoint, type Run, formatNumber, formatRate, formatSize, plural } from "@pmon-bench/pmon-core";
import { dimmPeakOf } from "./dimm-peak.js";
import { blockLayerProblem, dmaPointOf } from "./dma.js";
import { failuresOf } from "./failures.js";
import { bandwidthSets, fastest, latencySteps, levelsOf, reachesMemory } from "./points.js";
import { meanRatesOf } from "./recording.js";
import { bandwidthOf } from "./spread.js";

export interface Headline {
  label: string;
  value: string;
  note: string;
}

/** What a server can deliver, in a few figures. */
export function headlinesOf(run: Run): Headline[] {
  const { topology } = run.host;
  const points = bandwidthSets(run)
    .flatMap((set) => set.points)
    .filter((point) => reachesMemory(point, topology));
  const peak = dimmPeakOf(run);
  // A point that failed may have been the fastest.
  const doubt = (measure: string): string =>
    failuresOf(run, measure).length > 0 ? "; the best of the points that did not fail" : "";
  const bandwidth = (label: string, point: BandwidthPoint | undefined): Headline[] => {
    if (!point) return [];
    const rate = bandwidthOf(point).median;
    const share = peak ? `, ${Math.round((100 * rate) / peak.bytesPerSecond)}% of the DIMMs' peak` : "";
    return [
      {
        label,
        value: formatRate(rate),
        note: `${point.kernel} on ${plural(point.cpus.length, "thread")}${share}${doubt("bandwidth")}`,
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
