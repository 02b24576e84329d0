import {
  type BandwidthPoint,
  type LatencyPoint,
  type Run,
  type StepOf,
  type Topology,
  bytesBeyondCaches,
} from "@pmon-bench/pmon-core";
import { type Level, findLevels } from "./cache-levels.js";
import { bandwidthOf, latencyOf } from "./spread.js";

interface BandwidthSet {
  experiment: string;
  points: BandwidthPoint[];
}

/** An experiment's bandwidth steps belong in one chart, unless they measure a kernel on the same threads again. */
export function bandwidthSets(run: Run): BandwidthSet[] {
  const sets: BandwidthSet[] = [];
  const key = ({ kernel, cpus }: BandwidthPoint): string => `${kernel} ${cpus.length}`;
  for (const step of run.steps) {
    if (step.type !== "bandwidth") continue;
    const last = sets.at(-1);
    const keys = new Set(step.points.map(key));
    if (last?.experiment === step.experiment && !last.points.some((point) => keys.has(key(point))))
      last.points.push(...step.points);
    else sets.push({ experiment: step.experiment, points: [...step.points] });
  }
  return sets;
}

export function fastest(points: readonly BandwidthPoint[]): BandwidthPoint | undefined {
  return points.toSorted((a, b) => bandwidthOf(b).median - bandwidthOf(a).median)[0];
}

/** Whether a point measures memory, and not partly a cache. */
export function reachesMemory({ sizeBytes, cpus }: BandwidthPoint, topology: Topology): boolean {
  return sizeBytes >= bytesBeyondCaches(topology, cpus);
}

/** Page walks blur the fully random curve, so the levels come from the TLB-friendly one where there is one. */
export function levelsOf(points: readonly LatencyPoint[], topology: Topology): Level[] {
  const friendly = points.filter(({ mode }) => mode === "tlb-friendly");
  const chosen = friendly.length > 0 ? friendly : points;
  const curve = chosen.map((point) => ({ sizeBytes: point.sizeBytes, nsPerLoad: latencyOf(point).median }));
  return findLevels(
    curve,
    bytesBeyondCaches(
      topology,
      chosen.map(({ cpu }) => cpu),
    ),
    topology.caches.at(-1)?.level,
  );
}

export function latencySteps(run: Run): StepOf<"latency">[] {
  return run.steps.filter((step) => step.type === "latency");
}
