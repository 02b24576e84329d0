// The kernels of a search. A validation runs other ones, so a formula that fits these by chance does not pass it.
import { KiB, type Quantity, elementAt } from "@pmon-bench/pmon-core";
import {
  DMA_KERNELS,
  type StreamKernel,
  chooseCpus,
  coreCount,
  findStreamKernel,
  streamKernel,
} from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { planDrive } from "../measuring/drive.js";
import { crossingsOf } from "../validation/crossings.js";
import type { Probe } from "../validation/probe.js";
import type { ValidationSettings } from "../validation/settings.js";
import { cachedBytes, dmaProbe, streamProbe, touchProbes } from "../validation/traffic-probes.js";

export interface SearchKernels {
  /** Between them they cause every kind of traffic that the quantity has, so an event that ignores them is no term. */
  screening: Probe[];
  /** Each has another mix of traffic, or is a control. */
  fitting: Probe[];
  /** Whether a control does the same work as a kernel without its traffic. Only that exposes a count of instructions. */
  exposesWork: boolean;
}

const DMA_BLOCK_BYTES = 16 * KiB;
/** It loads the line that it stores to, so its traffic is exact even where write-allocate is evaded. */
const ACCUMULATE = streamKernel("accumulate");
const [STORE, COPY_NT, TRIAD, TRIAD_NT] = ["store", "copy-nt", "triad", "triad-nt"].map(findStreamKernel) as [
  StreamKernel,
  StreamKernel,
  StreamKernel,
  StreamKernel,
];

function memoryKernels(settings: ValidationSettings, machine: Machine): SearchKernels {
  const cpus = chooseCpus(machine.topology, coreCount(machine.topology));
  const crossings = crossingsOf(cpus, machine);
  const on = (place: Parameters<typeof streamProbe>[1] | undefined, kernels: StreamKernel[]): Probe[] =>
    place ? kernels.map((kernel) => streamProbe(kernel, place, settings, machine)) : [];
  const [first, last] = [crossings[0], crossings.at(-1)];
  const size = cachedBytes(elementAt(cpus, 0), machine);
  const cached = { cpus: cpus.slice(0, 1), where: " within the cache", role: "cached" } as const;
  return {
    // With all cores on one node's memory, a kernel causes both local and remote traffic.
    screening: on({ cpus, ...(first && { memory: first.memory, where: ` on node ${first.memory}` }) }, [
      TRIAD,
      TRIAD_NT,
    ]),
    fitting: [
      ...on(first, [ACCUMULATE]),
      ...on({ cpus }, [ACCUMULATE, COPY_NT, STORE, TRIAD_NT]),
      ...on(first, [STORE, COPY_NT]),
      ...on(last, [TRIAD_NT]),
      ...(size === undefined ? [] : [streamProbe(ACCUMULATE, cached, { ...settings, size }, machine)]),
    ],
    exposesWork: size !== undefined,
  };
}

function dmaKernels(quantity: Quantity, settings: ValidationSettings, machine: Machine): SearchKernels {
  const drive = planDrive(
    { path: settings.path, bytes: "auto", writes: false, blockSizes: [DMA_BLOCK_BYTES] },
    machine,
  );
  const transfers = DMA_KERNELS.filter(({ toHost }) => toHost || drive.storage.describe().kind === "scratch").map(
    ({ name, toHost }) => ({
      isWanted: toHost === (quantity === "dma.toHost"),
      probe: {
        ...dmaProbe(name, drive, { ...settings, blockBytes: DMA_BLOCK_BYTES }, machine),
        name: `${name} in ${DMA_BLOCK_BYTES / KiB} KiB blocks`,
      },
    }),
  );
  const control = { cpus: [drive.cpu], where: " with no I/O", role: "no-io" as const };
  return {
    screening: transfers.filter(({ isWanted }) => isWanted).map(({ probe }) => probe),
    fitting: [
      ...transfers.map(({ probe }) => probe),
      ...[TRIAD, COPY_NT].map((kernel) => streamProbe(kernel, control, settings, machine)),
    ],
    // A core does a fixed amount of work for each block, and the validation's blocks are larger.
    exposesWork: true,
  };
}

function faultKernels(machine: Machine): SearchKernels {
  const { topology } = machine;
  const alone = { ...machine, topology: { ...topology, allowedCpus: topology.allowedCpus.slice(0, 1) } };
  const probes = touchProbes(alone).map((probe) => ({ ...probe, name: `${probe.name} on one thread` }));
  return { screening: probes.slice(0, 1), fitting: probes, exposesWork: true };
}

export function searchKernels(quantity: Quantity, settings: ValidationSettings, machine: Machine): SearchKernels {
  if (quantity.startsWith("dma.")) return dmaKernels(quantity, settings, machine);
  return quantity.startsWith("page.") ? faultKernels(machine) : memoryKernels(settings, machine);
}
