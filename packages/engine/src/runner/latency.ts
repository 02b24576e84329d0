import { InputError, LINE_BYTES, type LatencyPoint, elementAt, formatSize, plural } from "@pmon-bench/pmon-core";
import {
  type ChaseLayout,
  ChaseWorkload,
  type Workbench,
  chooseCpus,
  layOutChase,
  onNode,
} from "@pmon-bench/workloads";
import type { Settings } from "../experiment/schema.js";
import { LONGEST_WARM_UP_SECONDS, chaseSetUpSeconds, dispatchSeconds } from "./estimates.js";
import type { Measurement } from "./measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize } from "./sizing.js";
import { KernelCounters } from "./kernel-counters.js";

/** Even steps within each doubling (32, 48, 64, 96 KiB), which is where caches' sizes fall. */
export function sweepSizes(from: number, to: number, pointsPerDoubling: number): number[] {
  const sizes = [];
  for (let base = from; base < to; base *= 2) {
    for (let step = 0; step < pointsPerDoubling; step++) sizes.push(base * (1 + step / pointsPerDoubling));
  }
  return [...sizes.filter((size) => size < to), to];
}

/**
 * Linking leaves dirty lines in the caches, and a cache settles only after the cycle has come round. A set that cannot
 * be walked twice in the longest warm-up is larger than any cache.
 */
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

/** One cycle, walked by each number of `chains` in turn. */
export function planChase(
  layout: ChaseLayout,
  { seconds, samples, chains = [1] }: { seconds: number; samples: number; chains?: readonly number[] },
  { target, rules }: Machine,
  kernelCounters = new KernelCounters(target, []),
): Measurement<LatencyPoint[]> {
  const { mode, seed, bytesPerThread: sizeBytes } = layout;
  if (Math.max(...chains) >= sizeBytes / LINE_BYTES && chains.some((count) => count > 1))
    throw new InputError(
      `${formatSize(sizeBytes)} is too small for ${plural(Math.max(...chains), "chain")}. Ask for a larger size.`,
    );
  return {
    label: `chase of ${formatSize(sizeBytes)}, ${mode}`,
    seconds: chains.length * (seconds + dispatchSeconds(samples, 1)) + chaseSetUpSeconds(layout),
    demands: [layout],
    async run(bench) {
      const workload = await warmChase(bench, layout);
      const points = [];
      for (const count of chains) {
        const taken = await kernelCounters.watch(
          samples,
          (observer) => workload.run(seconds / samples, observer, count),
          (thread) => workload.expected(thread, rules),
        );
        const cpu = elementAt(layout.cpus, 0).id;
        points.push({
          mode,
          cpu,
          sizeBytes,
          seed,
          pages: bench.pages(layout),
          chains: count > 1 ? count : undefined,
          ...taken,
        });
      }
      return points;
    },
  };
}

export function planLatency(settings: Settings<"latency">, machine: Machine): Measurement<LatencyPoint[]>[] {
  const { memNode: memory, seed } = settings;
  const cpu = elementAt(chooseCpus(onNode(machine.topology, settings.cpuNode), 1), 0);
  const to = chooseSize(settings.to, [cpu], machine, { memory });
  if (settings.from > to) {
    throw new InputError(
      `A latency sweep cannot go from ${formatSize(settings.from)} down to ${formatSize(to)}. Lower "from" or raise "to".`,
    );
  }
  const sizes = sweepSizes(settings.from, to, settings.pointsPerDoubling);
  return settings.modes.flatMap((mode) =>
    sizes.map((size) => planChase(layOutChase(cpu, size, mode, seed, { memory }), settings, machine)),
  );
}

export function planParallelism(settings: Settings<"parallelism">, machine: Machine): Measurement<LatencyPoint[]> {
  const { memNode: memory, mode, seed } = settings;
  const cpu = elementAt(chooseCpus(onNode(machine.topology, settings.cpuNode), 1), 0);
  const size = chooseSize(settings.size, [cpu], machine, { memory });
  return {
    ...planChase(layOutChase(cpu, size, mode, seed, { memory }), settings, machine),
    label: "parallel chains",
  };
}
