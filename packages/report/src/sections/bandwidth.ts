import {
  type BandwidthPoint,
  formatNumber,
  formatPages,
  formatPlacement,
  formatRate,
  formatSize,
  groupBy,
  plural,
} from "@pmon-bench/pmon-core";
import { bandwidthOf, fastest } from "@pmon-bench/analysis";
import { kernelChart, scalingChart } from "../charts/bandwidth-charts.js";
import { type Content, html } from "../page/html.js";
import { figure, folded, table } from "../page/parts.js";

function finding(points: readonly BandwidthPoint[]): string {
  const best = fastest(points);
  if (!best) return "";
  const single = points.find(({ kernel, cpus }) => kernel === best.kernel && cpus.length === 1);
  const rate = bandwidthOf(best).median;
  const gain =
    single && single !== best
      ? `, ${formatNumber(rate / bandwidthOf(single).median)} times its rate on one thread`
      : "";
  return `The fastest kernel was ${best.kernel}: ${formatRate(rate)} on ${plural(best.cpus.length, "thread")}${gain}.`;
}

/** A kernel has saturated memory once it reaches this share of its best rate. */
const SATURATED = 0.95;

function saturation(points: readonly BandwidthPoint[]): string {
  const parts = [...groupBy(points, ({ kernel }) => kernel)].map(([kernel, kernelPoints]) => {
    const rates = kernelPoints
      .map((point) => ({ threads: point.cpus.length, rate: bandwidthOf(point).median }))
      .sort((a, b) => a.threads - b.threads);
    const best = Math.max(...rates.map(({ rate }) => rate));
    const index = rates.findIndex(({ rate }) => rate >= SATURATED * best);
    return `${kernel} ${index === rates.length - 1 ? "was still rising" : "saturates"} at ${plural(rates[index]?.threads ?? 0, "thread")}`;
  });
  return `${parts.join("; ")}.`;
}

export function bandwidthSection(points: readonly BandwidthPoint[], hasHoles: boolean): Content {
  const byKernel = [...groupBy(points, ({ kernel }) => kernel).values()];
  const counts = points.map(({ cpus }) => cpus.length);
  // Bars compare kernels, so they keep to the thread counts that all kernels share. A failed point costs only its own bar.
  const shared = counts.filter((count) => {
    const kernels = byKernel.filter((kernelPoints) => kernelPoints.some(({ cpus }) => cpus.length === count));
    return kernels.length >= byKernel.length / (hasHoles ? 2 : 1);
  });
  const ends = shared.length > 0 ? [Math.min(...shared), Math.max(...shared)] : counts;
  const curves = byKernel.filter((kernelPoints) => kernelPoints.length > 2).flat();
  const rows = points.map((point) => {
    const { median, low, high } = bandwidthOf(point);
    const range = `${formatNumber(low / 1e9)} to ${formatNumber(high / 1e9)}`;
    return [
      point.kernel,
      point.cpus.length,
      formatNumber(median / 1e9),
      range,
      formatSize(point.sizeBytes),
      point.variant,
      formatPages(point.pages),
      formatPlacement(point.pages),
    ];
  });
  return [
    html`<p>${finding(points)}</p>`,
    figure(
      kernelChart(points.filter(({ cpus }) => ends.includes(cpus.length))),
      "Each bar is the median of its samples, and its line runs from the slowest sample to the fastest.",
    ),
    curves.length > 0 &&
      figure(
        scalingChart(curves),
        `${hasHoles ? "" : `${saturation(curves)} `}Threads take one core each, node by node, and then the cores' SMT siblings.`,
      ),
    folded(
      "All bandwidth figures",
      table(["Kernel", "Threads", "GB/s", "Range", "Size", "Variant", "Pages", "Sampled pages"], rows),
    ),
  ];
}
