import {
  InputError,
  LINE_BYTES,
  type LatencyPoint,
  type Topology,
  assumedCacheBytes,
  bytesBeyondCaches,
  elementAt,
  formatSize,
  nsPerLoad,
  plural,
} from "@pmon-bench/pmon-core";
import { type ChaseLayout, ChaseWorkload, type Workbench } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { LONGEST_WARM_UP_SECONDS, WARM_UP_SLICE_SECONDS, chaseSetUpSeconds, dispatchSeconds } from "./estimates.js";
import { KernelCounters } from "./kernel-counters.js";
import type { Measurement } from "./measurement.js";
import { type Sampling, isPrecise, samplingSeconds } from "./stopping.js";

/**
 * Building the pointer cycle leaves dirty lines in the caches. So the chase first walks a small set twice, and a larger
 * one for twice the caches' capacity. Of a set that is far beyond the caches no line is met again, and once is enough.
 */
function warmUpBytes({ cpus, bytesPerThread }: ChaseLayout, topology: Topology): number {
  const ids = cpus.map(({ id }) => id);
  const caches = assumedCacheBytes(topology, ids);
  return bytesPerThread >= bytesBeyondCaches(topology, ids) ? caches : 2 * Math.min(bytesPerThread, caches);
}

export function warmChaseSeconds(layout: ChaseLayout, { topology }: Machine): number {
  return chaseSetUpSeconds(layout, warmUpBytes(layout, topology));
}

export async function warmChase(bench: Workbench, layout: ChaseLayout): Promise<ChaseWorkload> {
  const workload = await ChaseWorkload.prepare(bench, layout);
  const wanted = warmUpBytes(layout, bench.topology) / LINE_BYTES;
  for (let loads = 0, spent = 0; loads < wanted && spent < LONGEST_WARM_UP_SECONDS; spent += WARM_UP_SLICE_SECONDS)
    loads += (await workload.run(WARM_UP_SLICE_SECONDS)).work;
  return workload;
}

/** Links a cycle once for consecutive measurements, and again only on a new workbench. Nothing else may use its slice. */
export function sharedChase(layout: ChaseLayout): (bench: Workbench) => Promise<ChaseWorkload> {
  let warm: { bench: Workbench; workload: ChaseWorkload } | undefined;
  return async (bench) => {
    if (warm?.bench !== bench) warm = { bench, workload: await warmChase(bench, layout) };
    return warm.workload;
  };
}

interface ChaseTiming extends Sampling {
  chains?: readonly number[];
}

/** One measurement for each number of parallel `chains`. They share one pointer cycle, so nothing may run between them. */
export function planChains(
  layout: ChaseLayout,
  timing: ChaseTiming,
  machine: Machine,
  kernelCounters = new KernelCounters(machine.target, []),
): Measurement<LatencyPoint>[] {
  const { seconds, samples, chains = [1] } = timing;
  const { mode, seed, bytesPerThread: sizeBytes } = layout;
  if (Math.max(...chains) >= sizeBytes / LINE_BYTES && chains.some((count) => count > 1))
    throw new InputError(
      `${formatSize(sizeBytes)} is too small for ${plural(Math.max(...chains), "chain")}. Ask for a larger size.`,
    );
  const chaseOn = sharedChase(layout);
  const sampling = samplingSeconds(timing, kernelCounters.passes, dispatchSeconds(1, 1));
  return chains.map((count, index) => ({
    label: `chase of ${formatSize(sizeBytes)}, ${mode}${count > 1 ? `, ${count} chains` : ""}`,
    seconds: sampling + (index === 0 ? warmChaseSeconds(layout, machine) : 0),
    demands: [layout],
    async run(bench) {
      const workload = await chaseOn(bench);
      const taken = await kernelCounters.watch(
        samples,
        (observer) => workload.run(seconds / samples, observer, count),
        (thread) => workload.expected(thread, machine.rules),
        (threads) => isPrecise(threads.map(nsPerLoad), timing),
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
