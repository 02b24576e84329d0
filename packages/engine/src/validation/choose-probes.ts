import { type Cpu, elementAt, unique } from "@pmon-bench/pmon-core";
import {
  DMA_KERNELS,
  STORE_WORD,
  type StreamKernel,
  chooseCpus,
  coreCount,
  findStreamKernel,
} from "@pmon-bench/workloads";
import { type PlannedDrive, planDrive } from "../measuring/drive.js";
import { Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import type { Chasing } from "./chases.js";
import { type Means, conditionProbe } from "./condition-probes.js";
import { type Crossing, crossingsOf } from "./crossings.js";
import type { ScheduledFormula } from "./formulas.js";
import { chainsProbe, noMissesProbe } from "./in-flight-probes.js";
import { distanceProbe, filterProbe, hitProbes, loadProbe } from "./latency-probes.js";
import type { Probe } from "./probe.js";
import type { ValidationSettings } from "./settings.js";
import { localShareProbe, missRatioProbe } from "./share-probes.js";
import { DMA_PROBE, cachedProbes, dmaProbe, streamProbe, touchProbes } from "./traffic-probes.js";

const kernelOf = (kernel: string | StreamKernel): StreamKernel =>
  typeof kernel === "string" ? findStreamKernel(kernel) : kernel;

const isCounted = ({ socket }: Cpu, uncounted: readonly number[]): boolean =>
  socket === null || !uncounted.includes(socket);

/** The probes that this host has the means for. If there is none, the first reason is thrown. */
function available(makers: readonly (() => Probe)[]): Probe[] {
  const reasons: Skipped[] = [];
  const probes = makers.flatMap((make) => {
    try {
      return make();
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      reasons.push(error);
      return [];
    }
  });
  if (probes.length === 0) throw elementAt(reasons, 0);
  return probes;
}

/** Picks the kernels that can test a formula, and the controls, under which the formula must stay near zero. */
export class ProbeChooser {
  readonly #cores: Cpu[];
  readonly #crossings: Crossing[];
  #drive: PlannedDrive | undefined;

  constructor(
    private readonly settings: ValidationSettings,
    private readonly machine: Machine,
  ) {
    this.#cores = chooseCpus(machine.topology, coreCount(machine.topology));
    this.#crossings = crossingsOf(this.#cores, machine);
  }

  #local(kernels: readonly (string | StreamKernel)[]): Probe[] {
    return kernels.map((kernel) => streamProbe(kernelOf(kernel), { cpus: this.#cores }, this.settings, this.machine));
  }

  /** With write-allocate evasion, only a partial-line store shows whether a formula counts the reads for ownership (RFOs). */
  get #allocating(): StreamKernel[] {
    return this.machine.rules.writeAllocate === "always" ? [] : [STORE_WORD];
  }

  /** Remote traffic from the first socket, or from as many as `sockets` says. */
  #remote(kernel: string | StreamKernel, sockets = 1): Probe[] {
    return this.#crossings
      .slice(0, sockets)
      .map((crossing) => streamProbe(kernelOf(kernel), crossing, this.settings, this.machine));
  }

  #findCrossing(uncounted: readonly number[] = []): Crossing | undefined {
    return this.#crossings.find(({ cpus }) => isCounted(elementAt(cpus, 0), uncounted));
  }

  #crossing(uncounted?: readonly number[]): Crossing {
    const first = this.#findCrossing(uncounted);
    if (first) return first;
    throw new Skipped("It takes cores on one socket and memory on another, and this process has no such pair.");
  }

  /** The drive, if the formula's counters can see its DMA. */
  #driveFor({ check: { uncountedSockets = [] }, plan }: ScheduledFormula, writes: boolean): PlannedDrive {
    const { settings, machine } = this;
    const request = { path: settings.path, bytes: "auto", writes: false, blockSizes: [DMA_PROBE.blockBytes] } as const;
    const drive = (this.#drive ??= planDrive(request, machine));
    const { path, kind, disks } = drive.storage.describe();
    if (plan?.blockEvents.length) {
      if (!drive.storage.sectors) throw new Skipped(`Linux keeps no block statistics for ${path}.`);
    } else if (disks.length === 0 || disks.some((disk) => disk.virtual || disk.functions.length === 0)) {
      throw new Skipped(
        `No physical PCI drive lies under ${path}, so I/O counters would see nothing. Give a path on one.`,
      );
    }
    if (!isCounted(drive.cpu, uncountedSockets))
      throw new Skipped(
        `The drive under ${path} is on a socket that lacks the boxes. Give a path on another socket's drive.`,
      );
    if (writes && kind !== "scratch")
      throw new Skipped(`It takes writes, and pmon writes only to a scratch file. Give a folder in place of ${path}.`);
    return drive;
  }

  #dma(claim: ScheduledFormula): Probe[] {
    const { settings, machine } = this;
    const drive = this.#driveFor(claim, claim.check.quantity === "dma.fromHost");
    const { kind } = drive.storage.describe();
    const control = { cpus: [drive.cpu], where: " with no I/O", role: "no-io" as const };
    return [
      ...DMA_KERNELS.filter(({ toHost }) => toHost || kind === "scratch").map(({ name }) =>
        dmaProbe(name, drive, settings, machine),
      ),
      { ...streamProbe(kernelOf("copy"), control, settings, machine), sectors: drive.storage.sectors },
    ];
  }

  /** The cores of the first socket that is counted. */
  #oneSocket(uncounted: readonly number[] = []): Chasing {
    const cores = this.#cores.filter((cpu) => isCounted(cpu, uncounted));
    if (cores.length === 0) throw new Skipped("This process may run on no socket that has the boxes.");
    return { cpus: cores.filter(({ socket }) => socket === cores[0]?.socket) };
  }

  /** The conditions that this host cannot set up are left out, and the verdict then rests on the rest. */
  #conditions(claim: ScheduledFormula): Probe[] {
    const { uncountedSockets = [] } = claim.check;
    const means: Means = {
      cores: unique([...this.#oneSocket(uncountedSockets).cpus, ...this.#cores]),
      crossing: () => this.#crossing(uncountedSockets),
      drive: (kernel) => this.#driveFor(claim, kernel === "dma-from-host"),
    };
    return available(
      (claim.conditions ?? []).map((name) => () => conditionProbe(name, means, this.settings, this.machine)),
    );
  }

  #latency({ check: { metric, uncountedSockets = [] } }: ScheduledFormula): Probe[] {
    const { settings, machine } = this;
    const local = this.#oneSocket(uncountedSockets);
    if (local.cpus.length < 2) throw new Skipped("It takes two cores on one socket, one to chase and one to add load.");
    if (metric.misses === "remote") {
      const remote = this.#crossing(uncountedSockets);
      return [
        loadProbe(remote, settings, machine),
        filterProbe(remote, local, settings, machine),
        ...hitProbes(remote, settings, machine),
      ];
    }
    const others = this.#crossings
      .filter(({ cpus }) => isCounted(elementAt(cpus, 0), uncountedSockets))
      .slice(0, 1)
      .map((remote) =>
        metric.misses === "local"
          ? filterProbe(local, remote, settings, machine)
          : distanceProbe(remote, settings, machine),
      );
    return [loadProbe(local, settings, machine), ...others, ...hitProbes(local, settings, machine)];
  }

  /** Throws `Skipped` where this host has no kernel that causes the quantity. */
  probesFor(claim: ScheduledFormula): Probe[] {
    const { settings, machine } = this;
    const { quantity, metric, against, uncountedSockets } = claim.check;
    // Where a socket is not counted, or only one is a destination, each kind of remote traffic must run in both directions.
    const sockets = uncountedSockets || metric.destination !== undefined ? Infinity : 1;
    switch (quantity) {
      case "dram.read":
      case "dram.total":
        if (against) return this.#local(["load"]);
        return [
          ...this.#local([...settings.kernels, ...this.#allocating]),
          ...this.#remote("load", sockets),
          ...cachedProbes({ cpus: this.#cores }, settings, machine),
        ];
      case "dram.write":
        return against
          ? this.#local(["update"])
          : [...this.#local(settings.kernels), ...this.#remote("update", sockets)];
      case "remote.read":
      case "remote.write":
      case "link.data":
      case "link.coherent":
      case "link.read":
      case "link.write":
        this.#crossing();
        if (against) return this.#remote("load", Infinity);
        return [
          ...this.#remote("load", Infinity),
          ...this.#remote("copy", sockets),
          ...this.#remote("store-nt", sockets),
          ...this.#allocating.flatMap((kernel) => this.#remote(kernel, sockets)),
          ...this.#local([quantity.endsWith(".write") ? "update" : "load"]),
          ...cachedProbes(this.#crossing(), settings, machine),
        ];
      case "local.read":
      case "local.write":
      case "llc.writeback":
        return [
          ...this.#local([...settings.kernels, ...(quantity === "local.read" ? this.#allocating : [])]),
          ...this.#remote(quantity === "local.read" ? "load" : "update", sockets),
          ...(quantity === "local.read" ? cachedProbes({ cpus: this.#cores }, settings, machine) : []),
        ];
      case "dram.readShare":
      case "dram.writeShare":
        return this.#local(["load", "triad", "copy", "update", "store-nt"]);
      case "miss.localShare":
      case "miss.remoteShare": {
        const crossing = this.#crossing(uncountedSockets);
        // With copy, a formula that takes reads for ownership (RFO) for the wrong kind is wrong at one end.
        const copies = [{ cpus: this.#cores }, crossing].map((where) =>
          streamProbe(kernelOf("copy"), where, settings, machine),
        );
        return [localShareProbe(crossing, settings, machine), ...copies];
      }
      case "llc.missRatio":
      case "llc.rfoMissRatio":
        return [
          missRatioProbe(
            quantity,
            this.#findCrossing(uncountedSockets) ?? this.#oneSocket(uncountedSockets),
            settings,
            machine,
          ),
        ];
      case "miss.inFlight": {
        const local = this.#oneSocket(uncountedSockets);
        return [
          chainsProbe(local, settings, machine),
          ...available([
            // A remote miss takes longer, so the part of it that no counter sees is a smaller share.
            () => chainsProbe(this.#crossing(uncountedSockets), settings, machine),
            () => noMissesProbe("LLC hits", local, settings, machine),
            () => noMissesProbe("RFO misses", local, settings, machine),
          ]),
        ];
      }
      case "none":
        return this.#conditions(claim);
      case "dma.toHost":
      case "dma.fromHost":
        return this.#dma(claim);
      case "miss.latency":
        return this.#latency(claim);
      case "page.faults":
        if (machine.source === "simulated") throw new Skipped("The model has no page faults.");
        return touchProbes(machine);
    }
  }
}
