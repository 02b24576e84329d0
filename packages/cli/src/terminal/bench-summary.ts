import { describeDrive, describeEngine, spreadOf } from "@pmon-bench/analysis";
import type { BenchResult, DmaResult } from "@pmon-bench/library";
import {
  type Pages,
  formatMemoryPlace,
  formatNumber,
  formatPages,
  formatRate,
  formatSize,
  plural,
} from "@pmon-bench/pmon-core";

function describeSamples(samples: number[], unit = 1): string {
  const { low, high } = spreadOf(samples);
  return `(samples from ${formatNumber(low / unit)} to ${formatNumber(high / unit)})`;
}

function describePages(pages: Pages): string {
  return `pages ${formatPages(pages)}${pages.asked === undefined ? "" : ` on ${formatMemoryPlace(pages.asked)}`}`;
}

function describeThreads(cpus: readonly number[]): string {
  const distinct = new Set(cpus).size;
  return `${plural(cpus.length, "thread")}${distinct < cpus.length ? ` that take turns on ${plural(distinct, "CPU")}` : ""}`;
}

function describeTransfers({
  latencyNs,
  queueDepth,
  blockBytes,
  pattern,
  engine,
  pinning,
  bytes,
  blockLayerBytes,
  drive,
}: DmaResult): string {
  const percentiles = Object.entries(latencyNs).map(
    ([name, ns]) => `${name.replace("999", "99.9")} ${formatNumber(ns / 1e3)}`,
  );
  const counted = blockLayerBytes === null ? "" : `, and ${formatSize(blockLayerBytes)} by the block layer's count`;
  return [
    `Request latency in µs: ${percentiles.join(", ")}`,
    `${queueDepth} × ${formatSize(blockBytes)} in ${pattern} order through ${describeEngine({ engine, pinning })}; ${formatSize(bytes)} moved${counted}`,
    describeDrive(drive),
  ].join("\n");
}

export function summarizeBench(result: BenchResult): string {
  const { kernel, samples, cpus } = result;
  if ("nsPerRoundTrip" in result)
    return `${kernel}: ${formatNumber(result.nsPerLoad)} ns one way between CPUs ${cpus.join(" and ")} ${describeSamples(samples)}`;
  const [size, pages] = [formatSize(result.sizeBytes), describePages(result.pages)];
  if ("nsPerLoad" in result)
    return `${kernel}: ${formatNumber(result.nsPerLoad)} ns per load ${describeSamples(samples)}\n${size} on CPU ${cpus.join()}, ${plural(result.chains, "chain")} in ${result.mode} order, ${pages}`;
  const bandwidth = `${kernel}: ${formatRate(result.bytesPerSecond)} ${describeSamples(samples, 1e9)}`;
  return "drive" in result
    ? `${bandwidth}, ${formatNumber(result.iops)} IOPS\n${describeTransfers(result)}`
    : `${bandwidth}\n${size} on ${describeThreads(cpus)}, variant ${result.variant}, ${pages}`;
}
