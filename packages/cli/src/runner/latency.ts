import { type ChaseMode, type Cpu, InputError, type LatencyPoint, elementAt, formatSize } from "@pmon-bench/pmon-core";
import { type ChaseLayout, ChaseWorkload, type Workbench, chooseCpus, layOutChase } from "@pmon-bench/workloads";
import type { LatencySettings } from "../experiment/schema.js";
import type { Measurement } from "./measurement.js";
import { type Resources, chooseSize } from "./sizing.js";

/** Roughly how fast a cycle is linked. */
const LINK_BYTES_PER_SECOND = 4e9;
const LINE_BYTES = 64;
/** A set that cannot be walked twice in this time is larger than any cache. */
const LONGEST_WARM_UP_SECONDS = 0.25;

/** Even steps within each doubling (32, 48, 64, 96 KiB), which is where caches' sizes fall. */
export function sweepSizes(from: number, to: number, pointsPerDoubling: number): number[] {
  const sizes = [];
  for (let base = from; base < to; base *= 2) {
    for (let step = 0; step < pointsPerDoubling; step++) sizes.push(base * (1 + step / pointsPerDoubling));
  }
  return [...sizes.filter((size) => size < to), to];
}

/** Linking leaves dirty lines in the caches, and a cache settles only after the cycle has come round. */
export async function warmChase(bench: Workbench, layout: ChaseLayout): Promise<ChaseWorkload> {
  const workload = await ChaseWorkload.prepare(bench, layout);
  const slice = 0.005;
  for (
    let loads = 0, spent = 0;
    loads < (2 * layout.bytesPerThread) / LINE_BYTES && spent < LONGEST_WARM_UP_SECONDS;
    spent += slice
  ) {
    loads += (await workload.run(slice)).work;
  }
  return workload;
}

function planPoint(
  cpu: Cpu,
  wantedBytes: number,
  mode: ChaseMode,
  settings: LatencySettings,
): Measurement<LatencyPoint> {
  const { seed } = settings;
  const layout = layOutChase(cpu, wantedBytes, mode, seed);
  const sizeBytes = layout.bytesPerThread;
  return {
    label: `chase of ${formatSize(sizeBytes)}, ${mode}`,
    seconds: 1.5 * settings.seconds + sizeBytes / LINK_BYTES_PER_SECOND,
    demands: [layout],
    async run(bench) {
      const workload = await warmChase(bench, layout);
      const samples = [];
      while (samples.length < settings.samples) samples.push(await workload.run(settings.seconds / settings.samples));
      return { mode, cpu: cpu.id, sizeBytes, seed, pages: bench.pages([cpu]), samples };
    },
  };
}

export function planLatency(settings: LatencySettings, resources: Resources): Measurement<LatencyPoint>[] {
  const cpu = elementAt(chooseCpus(resources.topology, 1), 0);
  const to = chooseSize(settings.to, [cpu], resources);
  if (settings.from > to) {
    throw new InputError(
      `A latency sweep cannot go from ${formatSize(settings.from)} down to ${formatSize(to)}. Lower "from" or raise "to".`,
    );
  }
  const sizes = sweepSizes(settings.from, to, settings.pointsPerDoubling);
  return settings.modes.flatMap((mode) => sizes.map((size) => planPoint(cpu, size, mode, settings)));
}
