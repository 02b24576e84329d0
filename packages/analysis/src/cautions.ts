import {
  type Pages,
  type Run,
  type Step,
  bytesBeyondCaches,
  formatNumber,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import { blockLayerProblem, driveWarnings, linkWarnings } from "./dma.js";
import { reachesMemory } from "./points.js";
import { bandwidthOf } from "./spread.js";

const NOISY_SPREAD = 0.15;
const ENOUGH_HUGE_PAGES = 0.9;

/** The chases that are meant to reach memory. */
function chasesOf(step: Step): { cpu: number; sizeBytes: number; pages: Pages }[] {
  if (step.type === "numa") return step.pairs.map(({ latency }) => latency);
  return step.type === "loaded-latency"
    ? step.curves.map(({ chase }) => chase)
    : step.type === "parallelism"
      ? step.points
      : [];
}

/** What may have disturbed a run's figures, and what to do about it. */
export function cautionsOf(run: Run): string[] {
  const { virtual, settings, topology, uncore, unsupportedMetrics = [] } = run.host;
  const bandwidth = run.steps.flatMap((step) =>
    step.type === "bandwidth" || step.type === "mixes"
      ? step.points
      : step.type === "numa"
        ? step.pairs.map((pair) => pair.bandwidth)
        : [],
  );
  const noisy = bandwidth.map(bandwidthOf).filter(({ low, high, median }) => high - low > NOISY_SPREAD * median);
  const cached = bandwidth.filter((point) => !reachesMemory(point, topology));
  const chases = run.steps.flatMap(chasesOf);
  const inCaches = chases.filter(({ cpu, sizeBytes }) => sizeBytes < bytesBeyondCaches(topology, [cpu]));
  const others = run.steps.flatMap((step): { pages: Pages }[] =>
    step.type === "loaded-latency"
      ? step.curves.map(({ injectors }) => injectors)
      : step.type === "latency" || step.type === "dma"
        ? step.points
        : [],
  );
  const pages = [...bandwidth, ...chases, ...others].map((point) => point.pages);
  const hugeShare = Math.min(...pages.flatMap((buffer) => buffer.hugeShare ?? []));
  const { cpuQuota } = settings;
  const drives = run.steps.flatMap((step) =>
    step.type === "dma"
      ? [
          ...driveWarnings(step.drive).filter((text) => !linkWarnings(step.drive).includes(text)),
          ...step.points.flatMap((point) => blockLayerProblem(point)?.text ?? []),
        ]
      : [],
  );
  return [
    run.unfinished !== undefined && `This run is partial. It ended with: ${run.unfinished}`,
    ...run.steps.flatMap((step) => (step.type === "benchmark" ? step.warnings : [])),
    ...(uncore.warnings ?? []),
    ...unsupportedMetrics.map(({ name, detail, remedy }) => `Not counted: ${name}. ${detail} ${remedy ?? ""}`.trim()),
    virtual && "This is a virtual machine: other guests share its caches and memory, and page walks take longer.",
    cpuQuota !== null &&
      cpuQuota < Math.max(1, ...bandwidth.map(({ cpus }) => cpus.length)) &&
      `A cgroup allows only ${formatNumber(cpuQuota)} CPUs' worth of time, so threads were throttled and the figures understate the host. Lift the quota.`,
    topology.nodes.length > 1 &&
      pages.some(({ bound }) => !bound) &&
      "Some buffers were not bound to their threads' NUMA node, because of numactl, a cpuset or a container. Their figures may be those of remote memory.",
    settings.numaBalancing === true &&
      topology.nodes.length > 1 &&
      pages.some(({ bound }) => !bound) &&
      "NUMA balancing is on, and may have moved the buffers that were not bound. `sudo sysctl kernel.numa_balancing=0` stops it.",
    noisy.length > 0 &&
      `The samples of ${noisy.length} of ${plural(bandwidth.length, "bandwidth figure")} spread by more than ` +
        `${NOISY_SPREAD * 100}%. Run again on a quiet machine, or with more seconds.`,
    cached.length > 0 &&
      `${cached.length} of ${plural(bandwidth.length, "bandwidth figure")} used a working set that the caches partly hold, which overstates memory.`,
    inCaches.length > 0 &&
      "A chase for NUMA, loaded latency or parallelism used a working set that the caches partly hold, which understates memory's latency.",
    run.source === "measured" &&
      hugeShare < ENOUGH_HUGE_PAGES &&
      `As little as ${formatNumber(hugeShare * 100)}% of a buffer had huge pages (transparent huge pages: ` +
        `${settings.transparentHugePages ?? "absent"}), so the figures include more page walks.`,
    settings.governor !== null &&
      settings.governor !== "performance" &&
      `The CPU frequency governor is ${settings.governor}. Figures are steadier after \`sudo cpupower frequency-set -g performance\`.`,
    ...unique(drives),
  ].filter((caution) => typeof caution === "string");
}
