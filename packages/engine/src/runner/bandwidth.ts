import { type BandwidthPoint, type Cpu, type MemoryPlace, type Mix, elementAt, plural } from "@pmon-bench/pmon-core";
import {
  type StreamKernel,
  type StreamLayout,
  StreamWorkload,
  type Variant,
  type Workbench,
  chooseCpus,
  findMix,
  findStreamKernel,
  layOutStream,
  onNode,
} from "@pmon-bench/workloads";
import type { Settings } from "../experiment/schema.js";
import { dispatchSeconds, streamSetUpSeconds } from "./estimates.js";
import type { Measurement } from "./measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize, threadCounts } from "./sizing.js";
import { KernelCounters } from "./kernel-counters.js";

type Timing = Pick<Settings<"bandwidth">, "size" | "seconds" | "samples" | "tuneSeconds" | "variant">;

/** The fastest candidate, ready to run. The warm-up flushes what filling left in the caches, and lets clocks settle. */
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
  timing: Timing,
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

export function planBandwidth(settings: Settings<"bandwidth">, machine: Machine): Measurement<BandwidthPoint>[] {
  const topology = onNode(machine.topology, settings.cpuNode);
  return settings.kernels.flatMap((name) =>
    threadCounts(settings.threads, topology).map((threads) =>
      planStream(
        findStreamKernel(name),
        { cpus: chooseCpus(topology, threads), memory: settings.memNode },
        settings,
        machine,
      ),
    ),
  );
}

export function planMixes(
  settings: Settings<"mixes">,
  machine: Machine,
  kernelCounters: KernelCounters,
): Measurement<BandwidthPoint & { mix: Mix }>[] {
  const topology = onNode(machine.topology, settings.cpuNode);
  const cpus = chooseCpus(topology, elementAt(threadCounts([settings.threads], topology), -1));
  return settings.mixes.map(findMix).map(({ mix, kernel }) => {
    const stream = planStream(kernel, { cpus, memory: settings.memNode }, settings, machine, kernelCounters);
    return {
      ...stream,
      label: `peak bandwidth, ${mix.name}`,
      run: async (bench) => ({ ...(await stream.run(bench)), mix }),
    };
  });
}
