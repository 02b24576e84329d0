import {
  type BandwidthPoint,
  type CountedKernel,
  type Run,
  type Subject,
  formatNumber,
  formatSize,
  formatTopology,
  groupBy,
  plural,
  uncoreHeadline,
  unique,
} from "@pmon-bench/pmon-core";
import {
  bandwidthOf,
  bandwidthSets,
  cautionsOf,
  latencySteps,
  levelsOf,
  valuesOfKernel,
  verdictsOf,
} from "@pmon-bench/report/analysis";
import { formatTable } from "./output.js";
import { valueTable } from "./value-table.js";

function bandwidthTable(points: readonly BandwidthPoint[]): string {
  const counts = unique(points.map(({ cpus }) => cpus.length)).sort((a, b) => a - b);
  const rows = [...groupBy(points, ({ kernel }) => kernel)].map(([kernel, own]) => [
    kernel,
    ...counts.map((count) => {
      const point = own.find(({ cpus }) => cpus.length === count);
      return point ? (bandwidthOf(point).median / 1e9).toFixed(1) : "";
    }),
  ]);
  const headings = counts.map((count, index) =>
    index === 0 || counts.length <= 4 ? plural(count, "thread") : String(count),
  );
  return formatTable(
    [["GB/s", ...headings], ...rows],
    counts.map((_, index) => index + 1),
  );
}

export function countedKernelTable(point: CountedKernel, subjects: readonly Subject[]): string {
  const { seconds, values, speed } = valuesOfKernel(point, subjects);
  return `${point.kernel} on ${plural(point.cpus.length, "thread")} at ${speed}, ${plural(point.passes.length, "pass")}\n${valueTable(values, seconds)}`;
}

export function summarizeRun(run: Run): string {
  const { name, processor, topology, uncore } = run.host;
  const levels = latencySteps(run).map(({ points }) =>
    levelsOf(points, topology).map((level) => [
      level.name,
      `${formatNumber(level.nsPerLoad)} ns`,
      level.upToBytes === null ? "" : `up to ${formatSize(level.upToBytes)}`,
    ]),
  );
  const verdicts = verdictsOf(run).map(({ metric, verdict, reason }) => [
    metric,
    verdict,
    verdict === "unsupported" && !uncore.available && reason.includes(uncore.detail) ? "" : reason,
  ]);
  return [
    [name, processor.name, formatTopology(topology)].filter(Boolean).join(" · "),
    ...bandwidthSets(run).map(({ points }) => bandwidthTable(points)),
    ...levels.map((rows) => formatTable(rows, [1])),
    ...run.steps.flatMap((step) =>
      step.type === "counters"
        ? [...step.points.map((point) => countedKernelTable(point, step.subjects)), step.warnings.join("\n")]
        : [],
    ),
    formatTable(verdicts),
    [...(uncore.available ? [] : [`${uncoreHeadline(run.host)} ${uncore.detail}`]), ...cautionsOf(run)].join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}
