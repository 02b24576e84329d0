import { blockCounters } from "@pmon-bench/hw-driver";
import {
  BLOCK_EVENTS,
  type DmaPoint,
  type Drive,
  SECTOR_BYTES,
  countsBetween,
  mergeHistograms,
  totalCount,
} from "@pmon-bench/pmon-core";
import {
  type DataFile,
  type DmaLayout,
  DmaWorkload,
  type Workbench,
  checkMemoryPlace,
  findDmaKernel,
  layOutDma,
} from "@pmon-bench/workloads";
import type { Settings } from "../experiment/schema.js";
import { type PlannedDrive, planDrive } from "./drive.js";
import type { Measurement } from "./measurement.js";
import type { Machine } from "../machine.js";
import type { KernelCounters } from "./kernel-counters.js";

/** Setting up a queue and letting it drain. */
const SAMPLE_OVERHEAD_SECONDS = 0.02;

/** Starts counting one direction's bytes in the block layer, and returns the function that tells them. */
function watchBlockLayer({ storage: { sectors } }: PlannedDrive, toHost: boolean): () => number | null {
  if (!sectors) return () => null;
  const counters = blockCounters([sectors], [toHost ? BLOCK_EVENTS.read : BLOCK_EVENTS.written]);
  const before = counters.read();
  return () => Number(totalCount(countsBetween(before, counters.read()))) * SECTOR_BYTES;
}

export function planDma(
  settings: Settings<"dma">,
  machine: Machine,
  kernelCounters: KernelCounters,
): Measurement<{ drive: Drive; points: DmaPoint[] }> {
  const { topology, rules } = machine;
  const { blockSizes, pattern, samples, seconds, memNodes } = settings;
  const kernels = settings.kernels.map(findDmaKernel);
  const places = memNodes === "all" ? topology.allowedNodes : (memNodes ?? [undefined]);
  for (const place of places) checkMemoryPlace(topology, place);
  const drive = planDrive(
    { ...settings, bytes: settings.size, writes: kernels.some(({ toHost }) => !toHost) },
    machine,
  );
  const { engine, cpu } = drive;
  const layouts = kernels.flatMap((kernel) =>
    places.flatMap((memory) =>
      blockSizes.flatMap((blockBytes) =>
        settings.queueDepths.map((queueDepth) =>
          layOutDma(kernel, cpu, memory, { engine, pattern, blockBytes, queueDepth }),
        ),
      ),
    ),
  );

  async function measure(bench: Workbench, layout: DmaLayout, file: DataFile): Promise<DmaPoint> {
    const { kernel, blockBytes, queueDepth } = layout;
    const workload = await DmaWorkload.prepare(bench, layout, file);
    await workload.run(Math.min(seconds / samples, 0.1));
    const blockLayerBytes = watchBlockLayer(drive, kernel.toHost);
    const taken = await kernelCounters.watch(
      samples,
      (observer) => workload.run(seconds / samples, observer),
      ({ thread }) => workload.expected(thread, drive.place, rules),
    );
    return {
      kernel: kernel.name,
      engine,
      pattern,
      blockBytes,
      queueDepth,
      cpu: cpu.id,
      blockLayerBytes: blockLayerBytes(),
      pages: bench.pages(layout),
      samples: taken.samples.map(({ thread }) => thread),
      requests: mergeHistograms(taken.samples.map(({ requests }) => requests)),
      traffic: taken.traffic,
    };
  }

  return {
    label: `DMA through ${drive.storage.describe().path}`,
    seconds: drive.setUpSeconds + layouts.length * (samples + 1) * (seconds / samples + SAMPLE_OVERHEAD_SECONDS),
    demands: [...drive.demands, ...layouts],
    async run(bench) {
      const file = await drive.open(bench);
      try {
        const points = [];
        for (const layout of layouts) points.push(await measure(bench, layout, file));
        return { drive: drive.storage.describe(), points };
      } finally {
        file.close();
      }
    },
  };
}
