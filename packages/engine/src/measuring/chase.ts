import { InputError, LINE_BYTES, type LatencyPoint, elementAt, formatSize, plural } from "@pmon-bench/pmon-core";
import { type ChaseLayout, ChaseWorkload, type Workbench } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { LONGEST_WARM_UP_SECONDS, chaseSetUpSeconds, dispatchSeconds } from "./estimates.js";
import { KernelCounters } from "./kernel-counters.js";
import type { Measurement } from "./measurement.js";

/**
 * Building the pointer cycle leaves dirty lines in the caches, so the chase first walks it twice. A set that cannot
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

interface ChaseTiming {
  seconds: number;
  samples: number;
  chains?: readonly number[];
}

/** One measurement for each number of parallel `chains`. They share one pointer cycle, so nothing may run between them. */
export function planChains(
  layout: ChaseLayout,
  { seconds, samples, chains = [1] }: ChaseTiming,
  { target, rules }: Machine,
  kernelCounters = new KernelCounters(target, []),
): Measurement<LatencyPoint>[] {
  const { mode, seed, bytesPerThread: sizeBytes } = layout;
  if (Math.max(...chains) >= sizeBytes / LINE_BYTES && chains.some((count) => count > 1))
    throw new InputError(
      `${formatSize(sizeBytes)} is too small for ${plural(Math.max(...chains), "chain")}. Ask for a larger size.`,
    );
  let warm: { bench: Workbench; workload: ChaseWorkload } | undefined;
  return chains.map((count, index) => ({
    label: `chase of ${formatSize(sizeBytes)}, ${mode}${count > 1 ? `, ${count} chains` : ""}`,
    seconds: seconds + dispatchSeconds(samples, 1) + (index === 0 ? chaseSetUpSeconds(layout) : 0),
    demands: [layout],
    async run(bench) {
      if (warm?.bench !== bench) warm = { bench, workload: await warmChase(bench, layout) };
      const { workload } = warm;
      const taken = await kernelCounters.watch(
        samples,
        (observer) => workload.run(seconds / samples, observer, count),
        (thread) => workload.expected(thread, rules),
      );
      const cpu = elementAt(layout.cpus, 0).id;
      return {
        mode,
        cpu,
        sizeBytes,
        seed,
        pages: bench.pages(layout),
        chains: count > 1 ? count : undefined,
        ...taken,
      };
    },
  }));
}

/** Measures one pointer cycle with one chain, or with as many as `chains` says. */
export function planChase(
  layout: ChaseLayout,
  { chains = 1, ...timing }: Omit<ChaseTiming, "chains"> & { chains?: number },
  machine: Machine,
  kernelCounters?: KernelCounters,
): Measurement<LatencyPoint> {
  return elementAt(planChains(layout, { ...timing, chains: [chains] }, machine, kernelCounters), 0);
}
