import { type BandwidthPoint, elementAt, plural } from "@pmon-bench/pmon-core";
import { StreamWorkload, candidateVariants, chooseCpus, findStreamKernel, layOutStream } from "@pmon-bench/workloads";
import type { BandwidthSettings } from "../experiment/schema.js";
import type { Measurement } from "./measurement.js";
import { type Resources, chooseSize, threadCounts } from "./sizing.js";

/** Roughly how fast one thread fills and checks its arrays. */
const SETUP_BYTES_PER_SECOND = 3e9;

function planPoint(
  name: string,
  threads: number,
  settings: BandwidthSettings,
  resources: Resources,
): Measurement<BandwidthPoint> {
  const kernel = findStreamKernel(name);
  const cpus = chooseCpus(resources.topology, threads);
  const layout = layOutStream(kernel, cpus, chooseSize(settings.size, cpus, resources));
  const candidates = candidateVariants(kernel, settings.variant);
  const sampleSeconds = settings.seconds / settings.samples;
  return {
    label: `${kernel.name} on ${plural(threads, "thread")}`,
    seconds: settings.seconds + settings.tuneSeconds + layout.bytesPerThread / SETUP_BYTES_PER_SECOND,
    demands: [layout],
    async run(bench) {
      const workload = await StreamWorkload.prepare(bench, layout, elementAt(candidates, 0));
      const trials = await workload.tune(candidates, settings.tuneSeconds);
      // The warm-up flushes what filling left in the caches, and lets clocks settle.
      await workload.run(Math.min(sampleSeconds, 0.1));
      const samples = [];
      while (samples.length < settings.samples) samples.push(await workload.run(sampleSeconds));
      await workload.verify();
      const { sizeBytes } = layout;
      return {
        kernel: kernel.name,
        cpus: cpus.map(({ id }) => id),
        sizeBytes,
        pages: bench.pages(cpus),
        variant: workload.variant.name,
        trials,
        samples,
      };
    },
  };
}

export function planBandwidth(settings: BandwidthSettings, resources: Resources): Measurement<BandwidthPoint>[] {
  const counts = threadCounts(settings.threads, resources.topology);
  return settings.kernels.flatMap((kernel) => counts.map((threads) => planPoint(kernel, threads, settings, resources)));
}
