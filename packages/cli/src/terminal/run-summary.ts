import {
  type BandwidthPoint,
  type CountedKernel,
  type Run,
  type Step,
  type CountedMetric,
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
  describeFailures,
  describeLeftOut,
  failuresOf,
  latencySteps,
  levelsOf,
  tablesOf,
  valuesOfKernel,
} from "@pmon-bench/analysis";
import { summarizeHealth } from "./health-summary.js";
import { formatTable } from "./output.js";
import { valueTable } from "./value-table.js";
import { SIMULATED_NOTE, listVerdicts } from "./verdict-summary.js";

function bandwidthTable(points: readonly BandwidthPoint[]): string {
  const counts = unique(points.map(({ cpus }) => cpus.length)).sort((a, b) => a - b);
  const rows = [...groupBy(points, ({ kernel }) => kernel)].map(([kernel, kernelPoints]) => [
    kernel,
    ...counts.map((count) => {
      const point = kernelPoints.find(({ cpus }) => cpus.length === count);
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

function countedKernelTable(point: CountedKernel, subjects: readonly CountedMetric[]): string {
  const { seconds, threadSeconds, values, speed } = valuesOfKernel(point, subjects);
  return `${point.kernel} on ${plural(point.cpus.length, "thread")} at ${speed}, ${plural(point.passes.length, "pass")}\n${valueTable(values, seconds, threadSeconds)}`;
}

function summarizeStep(step: Step, run: Run): string[] {
  if (step.type === "skipped") return [`Skipped (${step.measure}): ${step.reason}`];
  if (step.type === "counters")
    return [...step.points.map((point) => countedKernelTable(point, step.subjects)), step.warnings.join("\n")];
  const tables = tablesOf(step, run)
    .filter(({ isDetail }) => !isDetail)
    .map(({ title, headings, rows }) => `${title}\n${formatTable([headings, ...rows])}`);
  return step.type === "numa" ? [...tables, describeLeftOut(step) ?? ""] : tables;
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
  return [
    run.source === "simulated" && SIMULATED_NOTE,
    [name, processor.name, formatTopology(topology)].filter(Boolean).join(" · "),
    ...bandwidthSets(run).map(({ points }) => bandwidthTable(points)),
    ...levels.map((rows) => formatTable(rows, [1])),
    ...run.steps.flatMap((step) => summarizeStep(step, run)),
    listVerdicts(run, false),
    summarizeHealth(run),
    [...(uncore.available ? [] : [uncoreHeadline(run.host)]), ...cautionsOf(run)].join("\n"),
    describeFailures(failuresOf(run)).join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}
