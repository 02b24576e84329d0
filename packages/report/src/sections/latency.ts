import {
  type LatencyPoint,
  type Topology,
  elementAt,
  formatMemoryPlace,
  formatNumber,
  formatPages,
  formatSize,
} from "@pmon-bench/pmon-core";
import { latencyOf, levelsOf } from "@pmon-bench/analysis";
import { MODE_TITLES, latencyChart } from "../charts/latency-chart.js";
import { type Content, html } from "../page/html.js";
import { figure, folded, table } from "../page/parts.js";

function finding(points: readonly LatencyPoint[]): string {
  const largest = Math.max(...points.map(({ sizeBytes }) => sizeBytes));
  const parts = points
    .filter(({ sizeBytes }) => sizeBytes === largest)
    .map(
      (point) =>
        `${formatNumber(latencyOf(point).median)} ns ${point.mode === "random" ? "in fully random order, page walks included" : "in TLB-friendly order"}`,
    );
  return `At ${formatSize(largest)}, a load took ${parts.join(" and ")}.`;
}

export function latencySection(points: readonly LatencyPoint[], topology: Topology): Content {
  const { cpu, pages } = elementAt(points, -1);
  const levels = levelsOf(points, topology);
  const reported = topology.caches.filter(({ cpus }) => cpus.includes(cpu));
  const levelRows = levels.map(({ name, level, nsPerLoad, upToBytes }) => {
    const reportedCache = reported.find((cache) => cache.level === level);
    return [
      name,
      `${formatNumber(nsPerLoad)} ns`,
      upToBytes === null ? "–" : formatSize(upToBytes),
      reportedCache ? formatSize(reportedCache.bytes) : "–",
    ];
  });
  const unseen = reported.filter((cache) => !levels.some(({ level }) => level === cache.level));
  const unseenRows = unseen.map(({ level, bytes }) => [`L${level}`, "not found in the curve", "–", formatSize(bytes)]);
  const rows = points.map((point) => {
    const { median, low, high } = latencyOf(point);
    return [
      formatSize(point.sizeBytes),
      MODE_TITLES[point.mode],
      formatNumber(median),
      `${formatNumber(low)} to ${formatNumber(high)}`,
    ];
  });
  return [
    html`<p>${finding(points)}</p>
      <p class="soft">
        Beyond the LLC, this is the idle latency that Intel MLC measures with <code>--idle_latency</code>.
      </p>`,
    figure(
      latencyChart(points, levels),
      `One thread chases pointers on CPU ${cpu}${pages.asked === undefined ? "" : `, in ${formatMemoryPlace(pages.asked)}`}; page size: ${formatPages(pages)}. Grey bands are the levels found in the curve.`,
    ),
    table(
      ["Level", "Latency", "Measured size", "Reported size"],
      levelRows.toSpliced(levels.at(-1)?.name === "Memory" ? -1 : levels.length, 0, ...unseenRows),
    ),
    folded("All latency figures", table(["Working set", "Order", "ns per load", "Range"], rows)),
  ];
}
