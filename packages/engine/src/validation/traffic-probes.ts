import { type Cpu, KiB, type MemoryPlace, elementAt, sumOf } from "@pmon-bench/pmon-core";
import {
  ColdSweep,
  DmaWorkload,
  type StreamKernel,
  StreamWorkload,
  TOUCH_BYTES,
  TOUCH_KERNELS,
  TouchWorkload,
  chooseCpus,
  coldSweepBytes,
  coreCount,
  findDmaKernel,
  findStreamKernel,
  layOutDma,
  layOutStream,
  planColdSweep,
} from "@pmon-bench/workloads";
import type { PlannedDrive } from "../measuring/drive.js";
import { UNIT_COSTS } from "../measuring/costs.js";
import { passSeconds, streamSetUpSeconds } from "../measuring/estimates.js";
import type { Machine } from "../machine.js";
import { chooseSize } from "../measuring/sizing.js";
import { cachedBytes } from "./chases.js";
import { type OpenProbe, type Probe, SHARES, timedRounds } from "./probe.js";
import type { Timing } from "./settings.js";

/** More threads would only contend for the kernel's mmap lock. */
const MOST_TOUCH_THREADS = 4;

export const DMA_PROBE = { pattern: "random", blockBytes: 64 * KiB, queueDepth: 8 } as const;

/** If the set allows it, the largest sample moves at least this much, so that on a slow host the runtime's own traffic stays a small share. */
const LEAST_LARGEST_BYTES = 1e9;

export function streamProbe(
  kernel: StreamKernel,
  { cpus, memory, where = "", role }: { cpus: Cpu[]; memory?: MemoryPlace; where?: string; role?: Probe["role"] },
  { size, seconds }: Timing,
  machine: Machine,
): Probe {
  const { topology, runtime, rules, source } = machine;
  const wantedBytes = role ? undefined : coldSweepBytes(topology, cpus);
  const layout = layOutStream(kernel, cpus, chooseSize(size, cpus, machine, { memory, wantedBytes }), { memory });
  const sweep = role ? undefined : planColdSweep(layout, topology);
  // The plainest variant, since a software prefetch reads lines beyond the arrays.
  const variant = elementAt(runtime.variants(kernel), 0);
  const timed =
    (workload: StreamWorkload): OpenProbe["run"] =>
    async (share, observer) => {
      const threads = await workload.run(share * seconds, observer);
      return { threads, expected: workload.expected(threads, rules) };
    };
  const exact = async (cold: ColdSweep): Promise<OpenProbe["run"]> => {
    // The model's runtime makes no traffic.
    const least = source === "simulated" ? 0 : Math.min(LEAST_LARGEST_BYTES, cold.mostWork);
    const largest = Math.max(least, await cold.workIn(seconds));
    return (share, observer) => cold.run(share * largest, rules, observer);
  };
  // A cold sweep's sample takes a flush, the lead-in and its share of the room. Sizing the samples takes one more.
  const sweepSeconds = (share: number): number => {
    const leadIn = (sweep?.leadInBytes ?? 0) / layout.arrayBytes;
    const pass = passSeconds(layout, UNIT_COSTS.streamGB);
    return passSeconds(layout, UNIT_COSTS.flushGB) + leadIn * pass + share * (1 - leadIn) * pass;
  };
  return {
    name: kernel.name + where,
    role,
    ...timedRounds(seconds),
    ...(sweep && { roundSeconds: sumOf(SHARES, sweepSeconds) }),
    endsByWork: sweep !== undefined,
    setUpSeconds: streamSetUpSeconds(layout) + (sweep ? sweepSeconds(1) : 0),
    demands: [layout],
    async open(bench) {
      const workload = await StreamWorkload.prepare(bench, layout, variant);
      const run = sweep ? await exact(new ColdSweep(bench, workload, layout, sweep)) : timed(workload);
      return { run, verify: () => workload.verify() };
    },
  };
}

export function cachedProbes(
  { cpus, memory }: { cpus: Cpu[]; memory?: number },
  { seconds }: Timing,
  machine: Machine,
): Probe[] {
  const size = cachedBytes(elementAt(cpus, 0), machine);
  const where = `${memory === undefined ? "" : " of remote memory"} within the cache`;
  return size === undefined
    ? []
    : [
        streamProbe(
          findStreamKernel("load"),
          { cpus: cpus.slice(0, 1), memory, where, role: "cached" },
          { size, seconds },
          machine,
        ),
      ];
}

export function dmaProbe(
  kernelName: string,
  drive: PlannedDrive,
  { seconds, blockBytes = DMA_PROBE.blockBytes, memory }: Timing & { blockBytes?: number; memory?: number | undefined },
  { rules }: Machine,
): Probe {
  const shape = { ...DMA_PROBE, blockBytes, engine: drive.engine };
  const layout = layOutDma(findDmaKernel(kernelName), drive.cpu, memory, shape);
  return {
    name: kernelName,
    ...timedRounds(seconds),
    setUpSeconds: drive.setUpSeconds,
    demands: [...drive.demands, layout],
    sectors: drive.storage.sectors,
    async open(bench) {
      const file = await drive.open(bench);
      const workload = await DmaWorkload.prepare(bench, layout, file).catch((error: unknown) => {
        file.close();
        throw error;
      });
      return {
        async run(share, observer) {
          const { thread } = await workload.run(share * seconds, observer);
          return { threads: [thread], expected: workload.expected(thread, drive.place, rules) };
        },
        verify: () => workload.verify(),
        close: () => file.close(),
      };
    },
  };
}

export function touchProbes({ topology }: Machine): Probe[] {
  const cpus = chooseCpus(topology, Math.min(MOST_TOUCH_THREADS, coreCount(topology)));
  const faultSeconds = (TOUCH_BYTES * UNIT_COSTS.faultGB) / 1e9;
  return TOUCH_KERNELS.map((kernel) => ({
    name: kernel.name,
    // The threads contend for the mmap lock, so more of them are no faster. Pages are touched a second time at no cost.
    ...timedRounds(kernel.faultsPerPage * faultSeconds),
    setUpSeconds: (1 - kernel.faultsPerPage) * faultSeconds,
    demands: [{ cpus, bytesPerThread: 0 }],
    extraBytes: TOUCH_BYTES,
    open(bench) {
      const workload = new TouchWorkload(bench.pool, cpus);
      return Promise.resolve({
        run: (share, observer) => workload.run(kernel, share, observer),
        close: () => workload.close(),
      });
    },
  }));
}
