// Measures one kernel at one point, on this host.
import { bandwidthOf, blockLayerProblem, dmaPointOf, driveWarnings, latencyOf, spreadOf } from "@pmon-bench/analysis";
import { type Cpu, type Drive, HostError, InputError, elementAt, nsPerLoad } from "@pmon-bench/pmon-core";
import {
  Workbench,
  findDmaKernel,
  findStreamKernel,
  layOutChase,
  onNode,
  oversubscribeCpus,
} from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { planChase } from "../measuring/chase.js";
import { workbenchSeconds } from "../measuring/estimates.js";
import type { Measurement } from "../measuring/measurement.js";
import { checkMemory, chooseCpu, chooseSize, chooseTeam } from "../measuring/sizing.js";
import { planStream } from "../measuring/stream.js";
import { openMachine } from "../open-machine.js";
import { type Control, ProgressTracker } from "../progress.js";
import { planCoreToCore } from "../steps/core-to-core.js";
import { planDma } from "../steps/dma.js";
import { type BenchOptions, type BenchSettings, checkBenchOptions, familyOf } from "./options.js";
import type { BenchResult, ChaseResult, DmaResult, PingpongResult, StreamResult } from "./results.js";

const LONGEST_TUNING_SECONDS = 2;

type Measure = <Result>(measurement: Measurement<Result>) => Promise<Result>;
type Bencher<Result> = (
  settings: BenchSettings,
  machine: Machine,
  measure: Measure,
) => Promise<Omit<Result, "kernel" | "source">>;

function chooseThreads({ threads = 1, cpuNode, oversubscribe }: BenchSettings, machine: Machine): Cpu[] {
  return oversubscribe && typeof threads === "number"
    ? oversubscribeCpus(onNode(machine.topology, cpuNode), threads)
    : chooseTeam(machine, cpuNode, threads);
}

const benchStream: Bencher<StreamResult> = async (settings, machine, measure) => {
  const { kernel, seconds, memNode: memory } = settings;
  const timing = { ...settings, tuneSeconds: Math.min(2 * seconds, LONGEST_TUNING_SECONDS) };
  const point = await measure(
    planStream(findStreamKernel(kernel), { cpus: chooseThreads(settings, machine), memory }, timing, machine),
  );
  const { cpus, sizeBytes, variant, pages } = point;
  const { median, samples } = bandwidthOf(point);
  return { bytesPerSecond: median, samples, threads: cpus.length, cpus, sizeBytes, variant, pages };
};

const benchChase: Bencher<ChaseResult> = async (settings, machine, measure) => {
  const { threads = 1, mode, seed, chains, memNode: memory } = settings;
  if (threads !== 1) throw new InputError("chase runs on one thread. Leave the thread count out.");
  const cpu = chooseCpu(machine, settings.cpuNode);
  const layout = layOutChase(cpu, chooseSize(settings.size, [cpu], machine, { memory }), mode, seed, { memory });
  const point = await measure(planChase(layout, settings, machine));
  const { sizeBytes, pages } = point;
  const { median, samples } = latencyOf(point);
  return { nsPerLoad: median, samples, threads, cpus: [cpu.id], sizeBytes, mode, seed, chains, pages };
};

const benchPingpong: Bencher<PingpongResult> = async (settings, machine, measure) => {
  const { threads = 2, cpuNode } = settings;
  if (threads !== 2) throw new InputError("pingpong runs on two threads. Leave the thread count out.");
  const cpus = settings.cpus ?? chooseTeam(machine, cpuNode, 2).map(({ id }) => id);
  if (cpus.length !== 2 || cpus[0] === cpus[1] || (settings.cpus && cpuNode !== undefined))
    throw new InputError("pingpong takes two different CPUs, such as 0,8, and no CPU node beside them.");
  const pair = await measure(elementAt(planCoreToCore({ ...settings, cpus, budget: 0 }, machine), 0));
  const { median, samples } = spreadOf(pair.samples.map(nsPerLoad));
  return { nsPerLoad: median, nsPerRoundTrip: 2 * median, samples, threads, cpus };
};

function dmaWarnings(drive: Drive, point: Parameters<typeof blockLayerProblem>[0]): string[] {
  const problem = blockLayerProblem(point);
  if (problem?.void) throw new HostError(problem.text);
  const unchecked =
    point.blockLayerBytes === null
      ? ["Linux keeps no block statistics here, so nothing confirms that a drive moved the data."]
      : [];
  return [...driveWarnings(drive), ...(problem ? [problem.text] : unchecked)];
}

const benchDma: Bencher<DmaResult> = async (settings, machine, measure) => {
  const { kernel, threads = 1, blockSize, queueDepth, memNode } = settings;
  if (threads !== 1) throw new InputError(`${kernel} runs on one thread. For more load, raise the queue depth.`);
  const sweep = {
    kernels: [findDmaKernel(kernel).name],
    blockSizes: [blockSize],
    queueDepths: [queueDepth],
    memNodes: memNode === undefined ? undefined : [memNode],
  };
  const { measurements, describe, close } = planDma({ ...settings, ...sweep }, machine);
  const point = await measure(elementAt(measurements, 0)).finally(close);
  const drive = describe();
  const warnings = dmaWarnings(drive, point);
  const { engine, pinning, pattern, blockBytes, cpu, pages, blockLayerBytes } = point;
  const {
    bandwidth: { median: bytesPerSecond, samples },
    iops,
    latencyNs,
    bytes,
  } = dmaPointOf(point);
  const transfers = {
    bytesPerSecond,
    samples,
    iops,
    latencyNs,
    bytes,
    blockLayerBytes,
    engine,
    pinning,
    pattern,
    blockBytes,
    queueDepth,
  };
  return { ...transfers, threads, cpus: [cpu], sizeBytes: drive.bytes, pages, drive, warnings };
};

const BENCHERS = { stream: benchStream, chase: benchChase, pingpong: benchPingpong, dma: benchDma };

/** Measures one kernel's bandwidth or latency. The result's type follows from the kernel's name. */
export async function bench<Kernel extends string>(
  kernel: Kernel,
  { onProgress, onNotice, signal, ...options }: BenchOptions & Control = {},
): Promise<BenchResult<Kernel>> {
  const settings = checkBenchOptions(kernel, options);
  const machine = await openMachine({ onNotice, signal });
  const measure: Measure = async (measurement) => {
    const { demands, label, refusal } = measurement;
    if (refusal) throw refusal;
    checkMemory(demands, 0, machine);
    const progress = new ProgressTracker(workbenchSeconds(demands) + measurement.seconds, onProgress);
    progress.begin("touching the buffers", workbenchSeconds(demands));
    const workbench = await Workbench.open(machine.topology, demands, settings.hugePages, machine.runtime);
    try {
      progress.begin(label, measurement.seconds);
      return await measurement.run(workbench);
    } finally {
      await workbench.close();
    }
  };
  const result = await BENCHERS[familyOf(settings.kernel)](settings, machine, measure);
  return { kernel: settings.kernel, ...result, source: "measured" } as BenchResult<Kernel>;
}
