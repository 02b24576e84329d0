import {
  type BandwidthPoint,
  type Cpu,
  type MemoryPlace,
  elementAt,
  plural,
  workPerSecond,
} from "@pmon-bench/pmon-core";
import {
  type StreamKernel,
  type StreamLayout,
  StreamWorkload,
  type Variant,
  type Workbench,
  layOutStream,
} from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { dispatchSeconds, streamSetUpSeconds } from "./estimates.js";
import { KernelCounters } from "./kernel-counters.js";
import type { Measurement } from "./measurement.js";
import { chooseSize } from "./sizing.js";
import { type Sampling, isPrecise, samplingSeconds } from "./stopping.js";
import { type VariantChoice, planTrial } from "./trials.js";

interface StreamTiming extends Sampling {
  size: number | "auto";
  tuneSeconds: number;
  variant?: string | undefined;
}

const LONGEST_WARM_UP_SECONDS = 0.1;

/** A streaming kernel that is ready for its samples, and how its variant was chosen. */
interface WarmStream {
  workload: StreamWorkload;
  chosen: Pick<BandwidthPoint, "variant" | "trials" | "sharedTrial">;
}

/**
 * Plans what comes before and after a streaming kernel's samples. `warm` picks the fastest variant by trial, unless one is
 * known. The warm-up then evicts what filling the arrays left in the caches, and lets the clocks settle.
 */
export function planWarmStream(
  layout: StreamLayout,
  candidates: readonly Variant[],
  { tuneSeconds, sampleSeconds }: { tuneSeconds: number; sampleSeconds: number },
  { topology }: Machine,
): Pick<Measurement<unknown>, "seconds" | "trial"> & {
  warm: (bench: Workbench, choice?: VariantChoice) => Promise<WarmStream>;
} {
  const trial = planTrial(layout, candidates, tuneSeconds, topology);
  const warmUpSeconds = Math.min(sampleSeconds, LONGEST_WARM_UP_SECONDS);
  return {
    seconds: streamSetUpSeconds(layout) + (trial?.seconds ?? 0) + warmUpSeconds,
    trial,
    async warm(bench, choice = {}) {
      const { known } = choice;
      const workload = await StreamWorkload.prepare(
        bench,
        layout,
        known?.variant ?? elementAt(candidates, 0),
        !known && trial !== undefined,
      );
      const trials = known ? [] : await workload.tune(candidates, tuneSeconds);
      if (!known) choice.winner = workload.variant;
      await workload.run(warmUpSeconds);
      const chosen = { variant: workload.variant.name, trials, ...(known && { sharedTrial: known.sharedTrial }) };
      return { workload, chosen };
    },
  };
}

export function planStream(
  kernel: StreamKernel,
  { cpus, memory }: { cpus: Cpu[]; memory: MemoryPlace | undefined },
  timing: StreamTiming,
  machine: Machine,
  kernelCounters = new KernelCounters(machine.target, []),
): Measurement<BandwidthPoint> {
  const layout = layOutStream(kernel, cpus, chooseSize(timing.size, cpus, machine, { memory }), { memory });
  const candidates = machine.runtime.variants(kernel, timing.variant);
  const sampleSeconds = timing.seconds / timing.samples;
  const setUp = planWarmStream(layout, candidates, { ...timing, sampleSeconds }, machine);
  return {
    label: `${kernel.name} on ${plural(cpus.length, "thread")}`,
    seconds: setUp.seconds + samplingSeconds(timing, kernelCounters.passes, dispatchSeconds(1, cpus.length)),
    trial: setUp.trial,
    demands: [layout],
    async run(bench, services) {
      const { workload, chosen } = await setUp.warm(bench, services?.choice);
      const { samples, traffic } = await kernelCounters.watch(
        timing.samples,
        (observer) => workload.run(sampleSeconds, observer),
        (threads) => workload.expected(threads, machine.rules),
        (taken) => isPrecise(taken.map(workPerSecond), timing),
      );
      await workload.verify();
      return {
        kernel: kernel.name,
        cpus: cpus.map(({ id }) => id),
        sizeBytes: layout.sizeBytes,
        pages: bench.pages(layout),
        ...chosen,
        samples,
        traffic,
      };
    },
  };
}
