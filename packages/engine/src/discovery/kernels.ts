// The kernels of a search. A validation runs other ones, so a formula that fits these by chance does not pass it.
import { HostError, KiB, type Quantity, elementAt } from "@pmon-bench/pmon-core";
import { DMA_KERNELS, type StreamKernel, chooseCpus, coreCount, streamKernel } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { type PlannedDrive, planDrive } from "../measuring/drive.js";
import { cachedBytes } from "../validation/chases.js";
import { type Crossing, crossingsOf } from "../validation/crossings.js";
import type { Probe } from "../validation/probe.js";
import type { ValidationSettings } from "../validation/settings.js";
import { dmaProbe, streamProbe, touchProbes } from "../validation/traffic-probes.js";

export interface SearchKernels {
  /** Between them they cause every kind of traffic that the quantity has, so an event that ignores them is no term. */
  screening: Probe[];
  /** Each has another mix of traffic, or is a control. */
  fitting: Probe[];
  /** Further fitting kernels, which are run only if no single event passes. */
  forSums: Probe[];
  /** Whether a control does the same work as a kernel without its traffic. Only that exposes a count of instructions. */
  exposesWork: boolean;
}

const DMA_BLOCK_BYTES = 16 * KiB;
/** It loads the line that it stores to, so its traffic is exact even where write-allocate is evaded. */
const ACCUMULATE = streamKernel("accumulate");
const STORE = streamKernel("store");
const COPY_NT = streamKernel("copy", true);
const TRIAD = streamKernel("triad");
const TRIAD_NT = streamKernel("triad", true);

type Place = Parameters<typeof streamProbe>[1];

/** The DMA kernels that the drive allows, on local memory and on another socket's. */
function transfers(
  settings: ValidationSettings,
  machine: Machine,
): { drive: PlannedDrive; all: { toHost: boolean; isRemote: boolean; probe: Probe }[] } {
  const drive = planDrive(
    { path: settings.path, bytes: "auto", writes: false, blockSizes: [DMA_BLOCK_BYTES] },
    machine,
  );
  const kernels = DMA_KERNELS.filter(({ toHost }) => toHost || drive.storage.describe().kind === "scratch");
  const memories = [undefined, ...crossingsOf([drive.cpu], machine).map(({ memory }) => memory)];
  const all = memories.flatMap((memory) =>
    kernels.map(({ name, toHost }) => ({
      toHost,
      isRemote: memory !== undefined,
      probe: {
        ...dmaProbe(name, drive, { ...settings, blockBytes: DMA_BLOCK_BYTES, memory }, machine),
        name: `${name} in ${DMA_BLOCK_BYTES / KiB} KiB blocks${memory === undefined ? "" : ` on node ${memory}`}`,
      },
    })),
  );
  return { drive, all };
}

/** A sum of the cores' requests equals the link's data until a device uses the link. It takes a drive on a known socket. */
function dmaAcrossLink(settings: ValidationSettings, machine: Machine): Probe[] {
  try {
    const { drive, all } = transfers(settings, machine);
    const isKnown = drive.place.socket !== null && drive.storage.describe().disks.every(({ virtual }) => !virtual);
    return all.filter(({ toHost, isRemote }) => isKnown && isRemote && !toHost).map(({ probe }) => probe);
  } catch (error) {
    if (error instanceof HostError && settings.path === undefined) return [];
    throw error;
  }
}

function memoryKernels(quantity: Quantity, settings: ValidationSettings, machine: Machine): SearchKernels {
  const cpus = chooseCpus(machine.topology, coreCount(machine.topology));
  const crossings = crossingsOf(cpus, machine);
  const [first, last] = [crossings[0], crossings.at(-1)];
  const on = (place: Place | undefined, kernels: StreamKernel[], timing = settings): Probe[] =>
    place ? kernels.map((kernel) => streamProbe(kernel, place, timing, machine)) : [];
  const size = cachedBytes(elementAt(cpus, 0), machine);
  const cached = (place: Place | undefined, where: string): Probe[] =>
    place && size !== undefined
      ? on({ ...place, cpus: place.cpus.slice(0, 1), where, role: "cached" }, [ACCUMULATE, STORE], {
          ...settings,
          size,
        })
      : [];
  // With all cores on one node's memory, a kernel causes both local and remote traffic.
  const mixed = (crossing: Crossing | undefined): Place => ({
    cpus,
    ...(crossing && { memory: crossing.memory, where: ` on node ${crossing.memory}` }),
  });
  return {
    screening: [...on(mixed(first), [TRIAD]), ...on(mixed(last), [TRIAD_NT])],
    fitting: [
      ...on(first, [ACCUMULATE]),
      ...on({ cpus }, [ACCUMULATE, COPY_NT, STORE, TRIAD_NT]),
      ...on(first, [STORE, COPY_NT]),
      ...on(last, [TRIAD_NT]),
      ...cached({ cpus }, " within the cache"),
      ...cached(first, " of remote memory within the cache"),
    ],
    forSums: quantity === "link.data" ? dmaAcrossLink(settings, machine) : [],
    exposesWork: size !== undefined,
  };
}

function dmaKernels(quantity: Quantity, settings: ValidationSettings, machine: Machine): SearchKernels {
  const { drive, all } = transfers(settings, machine);
  const control = { cpus: [drive.cpu], where: " with no I/O", role: "no-io" as const };
  return {
    screening: all.filter(({ toHost }) => toHost === (quantity === "dma.toHost")).map(({ probe }) => probe),
    fitting: [
      ...all.map(({ probe }) => probe),
      ...[TRIAD, COPY_NT].map((kernel) => streamProbe(kernel, control, settings, machine)),
    ],
    forSums: [],
    // A core does a fixed amount of work for each block, and the validation's blocks are larger.
    exposesWork: true,
  };
}

/** Only a first touch causes faults. The validation has it on several threads, and the control to itself. */
function faultKernels(machine: Machine): SearchKernels {
  const { topology } = machine;
  const alone = { ...machine, topology: { ...topology, allowedCpus: topology.allowedCpus.slice(0, 1) } };
  const probes = touchProbes(alone)
    .slice(0, 1)
    .map((probe) => ({ ...probe, name: `${probe.name} on one thread` }));
  return { screening: probes, fitting: probes, forSums: [], exposesWork: true };
}

export function searchKernels(quantity: Quantity, settings: ValidationSettings, machine: Machine): SearchKernels {
  if (quantity.startsWith("dma.")) return dmaKernels(quantity, settings, machine);
  return quantity.startsWith("page.") ? faultKernels(machine) : memoryKernels(quantity, settings, machine);
}
