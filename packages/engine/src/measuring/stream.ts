import { type BandwidthPoint, type Cpu, type MemoryPlace, elementAt, plural } from "@pmon-bench/pmon-core";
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

interface StreamTiming {
  size: number | "auto";
  seconds: number;
  samples: number;
  tuneSeconds: number;
  variant?: string | undefined;
}

/** Picks the fastest variant by trial. The warm-up then evicts what filling the arrays left in the caches, and lets the clocks settle. */
export async function warmStream(
  bench: Workbench,
  layout: StreamLayout,
  candidates: readonly Variant[],
  tuneSeconds: number,
  sampleSeconds: number,
): Promise<{ workload: StreamWorkload; trials: BandwidthPoint["trials"] }> {
  const workload = await StreamWorkload.prepare(bench, layout, elementAt(candidates, 0));
  const trials = await workload.tune(candidates, tuneSeconds);
  await workload.run(Math.min(sampleSeconds, 0.1));
  return { workload, trials };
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
  return {
    label: `${kernel.name} on ${plural(cpus.length, "thread")}`,
    seconds:
      timing.seconds + streamSetUpSeconds(layout, timing.tuneSeconds) + dispatchSeconds(timing.samples, cpus.length),
    demands: [layout],
    async run(bench) {
      const { workload, trials } = await warmStream(bench, layout, candidates, timing.tuneSeconds, sampleSeconds);
      const { samples, traffic } = await kernelCounters.watch(
        timing.samples,
        (observer) => workload.run(sampleSeconds, observer),
        (threads) => workload.expected(threads, machine.rules),
      );
      await workload.verify();
      return {
        kernel: kernel.name,
        cpus: cpus.map(({ id }) => id),
        sizeBytes: layout.sizeBytes,
        pages: bench.pages(layout),
        variant: workload.variant.name,
        trials,
        samples,
        traffic,
      };
    },
  };
}
