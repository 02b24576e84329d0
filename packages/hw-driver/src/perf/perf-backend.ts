import {
  type Counters,
  HostError,
  type NodeIds,
  type Pass,
  type Placement,
  type ResolvedEvent,
  type UncoreEvent,
  matchPmus,
  perfConfigOf,
  resolvePerfEvent,
  whyPerfCannot,
} from "@pmon-bench/pmon-core";
import { type UncoreBackend, checkProgrammable, unreachableFilters } from "../counting/backend.js";
import { layoutOf } from "../direct/diagnose.js";
import { hasExtendedSpace, intelFunctions } from "../host/pci.js";
import { describeObstacle, whyAbsent } from "./absent-boxes.js";
import { PerfCounters } from "./perf-counters.js";
import { type PerfHost, socketsOf } from "./perf-host.js";

const USE_DIRECT = "As root, --backend direct can count it.";

/** Counts events that have register definitions through Linux's uncore driver. */
export class PerfBackend implements UncoreBackend {
  readonly warnings = [];
  readonly #nodeIds: NodeIds;
  readonly #events: Map<Placement, ResolvedEvent>;

  constructor(
    private readonly host: PerfHost,
    passes: readonly Pass[],
  ) {
    // Only root can read the node ids. They are the socket numbers unless the BIOS chose others.
    const wantsNodes = passes.flat().some(({ event }) => event.nodes);
    this.#nodeIds =
      (wantsNodes ? layoutOf(host)?.nodeIds : undefined) ?? new Map(socketsOf(host).map((socket) => [socket, socket]));
    this.#events = new Map(
      passes.flat().map((placement) => [placement, { ...this.#resolve(placement.event), name: placement.label }]),
    );
  }

  /** Linux silently skips the writes if the function that holds the filters is hidden. */
  #checkFilterFunctions(event: UncoreEvent): void {
    const { access } = event.definition.box;
    if (access.kind !== "pci" || !access.filterDeviceIds || Object.keys(event.filters).length === 0) return;
    const functions = intelFunctions(this.host.files);
    for (const { bus, deviceId } of functions.filter((found) => access.deviceIds.includes(found.deviceId))) {
      const wanted = access.filterDeviceIds[access.deviceIds.indexOf(deviceId)];
      const filters = functions.find((found) => found.bus === bus && found.deviceId === wanted);
      if (!filters || !hasExtendedSpace(this.host.files, filters)) throw unreachableFilters(event);
    }
  }

  #resolve(event: UncoreEvent): ResolvedEvent {
    const { host } = this;
    const { box, counter, fullName } = event.definition;
    checkProgrammable(event, this.#nodeIds);
    if (typeof counter === "object") {
      const [pmu = "", alias = ""] = counter.perf.split("/");
      if (matchPmus(pmu, host.pmus)[0]?.aliases[alias]) return resolvePerfEvent(counter.perf, host.pmus);
      throw new HostError(
        `Cannot count ${fullName}: the kernel has no ${counter.perf}. Run \`sudo modprobe intel_cstate\`. ${USE_DIRECT}`,
      );
    }
    const pmus = matchPmus(box.pmu, host.pmus);
    if (pmus.length === 0)
      throw new HostError(`Cannot count ${fullName}. ${describeObstacle(whyAbsent(box.pmu, host))}`);
    const obstacle = pmus.map((pmu) => whyPerfCannot(event, pmu)).find(Boolean);
    if (obstacle) throw new HostError(`Cannot count ${event.key} through perf_event: ${obstacle}. ${USE_DIRECT}`);
    this.#checkFilterFunctions(event);
    // A node filter differs from socket to socket, so each socket is opened with its own config words.
    const boxes = pmus.flatMap(({ name, type, cpumask }) =>
      (cpumask ?? []).map((cpu) => {
        const socket = host.topology.cpus.find(({ id }) => id === cpu)?.socket ?? 0;
        return { pmu: name, type, cpumask: [cpu], cpus: null, ...perfConfigOf(event, socket, this.#nodeIds) };
      }),
    );
    const everyMode = { followsTasks: false, excludeUser: false, excludeKernel: false, kernelOnly: false };
    return { name: event.key, source: event.key, text: event.key, boxes, scale: 1, unit: null, ...everyMode };
  }

  start(pass: Pass): Counters {
    return new PerfCounters(
      this.host,
      pass.flatMap((placement) => this.#events.get(placement) ?? []),
      { kind: "system" },
    );
  }

  close(): void {
    // The kernel owns the registers, and each pass closes its own descriptors.
  }
}
