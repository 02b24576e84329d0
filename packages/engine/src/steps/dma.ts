import { blockCounters } from "@pmon-bench/hw-driver";
import {
  BLOCK_EVENTS,
  type DmaPoint,
  type Drive,
  KiB,
  MiB,
  SECTOR_BYTES,
  countsBetween,
  formatMemoryPlace,
  formatSize,
  mergeHistograms,
  totalCount,
  workPerSecond,
} from "@pmon-bench/pmon-core";
import {
  DMA_KERNELS,
  DMA_PATTERNS,
  type DataFile,
  type DmaLayout,
  DmaWorkload,
  ENGINES,
  type Workbench,
  checkMemoryPlace,
  findDmaKernel,
  layOutDma,
} from "@pmon-bench/workloads";
import { z } from "zod";
import { UNIT_COSTS } from "../measuring/costs.js";
import { type PlannedDrive, planDrive } from "../measuring/drive.js";
import { type Measurement, planPoint } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { DRAM_QUANTITIES, KernelCounters } from "../measuring/kernel-counters.js";
import { type Sampling, isPrecise, samplingSeconds } from "../measuring/stopping.js";
import { MOST_QUEUED, parseMemoryPlace } from "../settings/values.js";
import {
  PLACE,
  blockSize,
  list,
  listOf,
  name,
  parsedBy,
  path,
  precision,
  samples,
  seconds,
  sizeOrAuto,
} from "../settings/fields.js";
import { defineStep, stepPlan } from "./step.js";

const dmaNames = DMA_KERNELS.map((kernel) => kernel.name);
const dmaSchema = z.strictObject({
  measure: z.literal("dma"),
  kernels: listOf(name("DMA kernel", dmaNames), dmaNames),
  path,
  size: sizeOrAuto.describe("Of the scratch file, or how much of the file or device to read"),
  blockSizes: listOf(blockSize, [4 * KiB, MiB]),
  queueDepths: listOf(z.int().min(1).max(MOST_QUEUED), [16]),
  pattern: name("pattern", DMA_PATTERNS).default("random"),
  engine: name("engine", ENGINES).optional(),
  cpuNode: PLACE.cpuNode,
  memNodes: list(parsedBy((text) => (text.toLowerCase() === "all" ? "all" : parseMemoryPlace(text))))
    .transform((places) => (places.includes("all") ? "all" : places.filter((place) => place !== "all")))
    .optional()
    .describe("NUMA nodes for the buffer, interleaved, or all"),
  seconds: seconds.default(0.5).describe("Measuring time of each point"),
  samples: samples.default(5),
  precision,
});
type DmaSettings = z.output<typeof dmaSchema>;

/** Starts counting one direction's bytes in the block layer, and returns a function that gives the count so far. */
function watchBlockLayer({ storage: { sectors } }: PlannedDrive, toHost: boolean): () => number | null {
  if (!sectors) return () => null;
  const counters = blockCounters([sectors], [toHost ? BLOCK_EVENTS.read : BLOCK_EVENTS.written]);
  const before = counters.read();
  return () => Number(totalCount(countsBetween(before, counters.read()))) * SECTOR_BYTES;
}

/** The points of a sweep. They share one file, which the first of them to run opens. */
interface DmaPlan {
  measurements: Measurement<DmaPoint>[];
  describe: () => Drive;
  close: () => void;
}

export function planDma(
  settings: Omit<DmaSettings, "measure" | "precision"> & Sampling,
  machine: Machine,
  kernelCounters = new KernelCounters(machine.target, []),
): DmaPlan {
  const { topology, rules } = machine;
  const { blockSizes, pattern, samples, seconds, memNodes } = settings;
  const kernels = settings.kernels.map(findDmaKernel);
  const places = memNodes === "all" ? topology.allowedNodes : (memNodes ?? [undefined]);
  const drive = planDrive(
    { ...settings, bytes: settings.size, writes: kernels.some(({ toHost }) => !toHost) },
    machine,
  );
  const { engine, cpu } = drive;
  const warmUpSeconds = Math.min(seconds / samples, 0.1);
  const sampling = samplingSeconds(settings, kernelCounters.passes, UNIT_COSTS.dmaSample);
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
    await workload.run(warmUpSeconds);
    const blockLayerBytes = watchBlockLayer(drive, kernel.toHost);
    const taken = await kernelCounters.watch(
      samples,
      (observer) => workload.run(seconds / samples, observer),
      ({ thread }) => workload.expected(thread, drive.place, rules),
      (transfers) =>
        isPrecise(
          transfers.map(({ thread }) => workPerSecond([thread])),
          settings,
        ),
    );
    return {
      kernel: kernel.name,
      engine,
      pinning: workload.pinning,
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

  let file: Awaited<ReturnType<PlannedDrive["open"]>> | undefined;
  const measurements = layouts.map((layout, index) => {
    const { kernel, blockBytes, queueDepth, memory } = layout;
    const place = memory === undefined ? "" : `, ${formatMemoryPlace(memory)}`;
    return planPoint({ label: `${kernel.name}, ${formatSize(blockBytes)} × ${queueDepth}${place}` }, () => {
      checkMemoryPlace(topology, memory);
      return {
        seconds:
          (index === 0 ? drive.setUpSeconds : 0) +
          warmUpSeconds +
          UNIT_COSTS.dmaSample +
          UNIT_COSTS.pageCheck +
          sampling,
        demands: [...drive.demands, layout],
        run: async (bench) => measure(bench, layout, (file ??= await drive.open(bench))),
      };
    });
  });
  return {
    measurements,
    describe: () => drive.storage.describe(),
    close() {
      file?.close();
      file = undefined;
    },
  };
}

export const DMA_STEP = defineStep(dmaSchema, "dma", (settings, machine) => {
  const kernelCounters = new KernelCounters(machine.target, [
    "dma.toHost",
    "dma.fromHost",
    ...DRAM_QUANTITIES,
    "link.data",
  ]);
  const { metrics } = kernelCounters;
  const { measurements, describe, close } = planDma(settings, machine, kernelCounters);
  return stepPlan({
    measurements,
    metrics,
    // The default folder depends on where pmon is started, and one step never mixes drives.
    continues: (saved) => saved.type === "dma" && saved.drive.path === describe().path,
    close,
    gather: (points) => ({ subjects: metrics, drive: describe(), points }),
  });
});
