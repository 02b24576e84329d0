import {
  type Cpu,
  GiB,
  HostError,
  KiB,
  type MemoryPlace,
  MiB,
  type Topology,
  assumedCacheBytes,
  elementAt,
  formatSize,
  groupBy,
  plural,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import {
  type Demand,
  TOUCH_BYTES,
  bytesByPlace,
  checkMemoryPlace,
  chooseCpus,
  coreCount,
  cpuNodes,
  nodesFor,
  onNode,
  threadSweep,
} from "@pmon-bench/workloads";
import type { ThreadChoice } from "../settings/values.js";
import type { Machine } from "../machine.js";
import type { Measurement } from "./measurement.js";

type Room = Pick<Machine, "topology" | "limits" | "runtime">;

export function threadCounts(choices: readonly ThreadChoice[], topology: Topology): number[] {
  const named = { cores: [coreCount(topology)], all: [topology.allowedCpus.length], sweep: threadSweep(topology) };
  return unique(choices.flatMap((choice) => (typeof choice === "number" ? [choice] : named[choice]))).sort(
    (a, b) => a - b,
  );
}

/** The CPUs for a step that takes one thread count. */
export function chooseTeam({ topology }: Room, cpuNode: number | undefined, threads: ThreadChoice): Cpu[] {
  const local = onNode(topology, cpuNode);
  return chooseCpus(local, elementAt(threadCounts([threads], local), -1));
}

export function chooseCpu(machine: Room, cpuNode: number | undefined): Cpu {
  return elementAt(chooseTeam(machine, cpuNode, 1), 0);
}

const WORKER_BYTES = 16 * MiB;
const THREAD_BYTES = 256 * KiB;

/** The one JavaScript worker and its native threads. */
const teamBytes = (threads: number): number => (threads > 0 ? WORKER_BYTES + threads * THREAD_BYTES : 0);

interface Sizing {
  memory?: MemoryPlace | undefined;
  /** In place of the usual size. */
  wantedBytes?: number | undefined;
  /** How many run at once, each with a set of this size. */
  workloads?: number;
}

/**
 * A working set that the caches cannot hold: eight times the size that sysfs reports, and at least 1 GiB. The workloads take no
 * more than half of the memory that the workers leave, so that the buffers of all nodes fit together.
 */
export function chooseSize(
  size: number | "auto",
  cpus: readonly Cpu[],
  { topology, limits, runtime }: Room,
  { memory, wantedBytes, workloads = 1 }: Sizing = {},
): number {
  checkMemoryPlace(topology, memory);
  if (size !== "auto") return size;
  const ids = cpus.map(({ id }) => id);
  const caches = assumedCacheBytes(topology, ids);
  const buffers = Math.max(1, cpuNodes(topology).length, memory === undefined ? 0 : topology.allowedNodes.length);
  const overhead = teamBytes(topology.allowedCpus.length) + TOUCH_BYTES;
  const room = [...groupBy(cpus, ({ node }) => memory ?? node)].flatMap(([place, local]) =>
    limits.flatMap((limit) => {
      if (limit.node !== null && !nodesFor(place, memory !== undefined, topology, runtime).includes(limit.node))
        return [];
      const inPlace = limit.node === null ? (limit.availableBytes - overhead) / buffers : limit.availableBytes;
      return (inPlace / 2 / workloads) * (cpus.length / local.length);
    }),
  );
  return Math.max(MiB, Math.floor(Math.min(wantedBytes ?? Math.max(GiB, 8 * caches), ...room) / MiB) * MiB);
}

/** Refuses a plan that the host could serve only by swapping or by killing something. */
export function checkMemory(demands: readonly Demand[], extraBytes: number, { topology, limits, runtime }: Room): void {
  const buffers = [...bytesByPlace(demands)].map(([place, bytes]) => ({
    bytes,
    nodes: nodesFor(
      place,
      demands.some(({ memory }) => memory === place),
      topology,
      runtime,
    ),
  }));
  const workers = unique(demands.flatMap(({ cpus }) => cpus)).length;
  const total = sumOf(buffers, ({ bytes }) => bytes) + extraBytes + teamBytes(workers);
  const tightestFirst = limits.toSorted(
    (a, b) => Number(a.node !== null) - Number(b.node !== null) || a.availableBytes - b.availableBytes,
  );
  for (const { description, availableBytes, node } of tightestFirst) {
    const needed =
      node === null ? total : sumOf(buffers, ({ bytes, nodes }) => (nodes.includes(node) ? bytes / nodes.length : 0));
    if (needed > availableBytes) {
      throw new HostError(
        `This needs ${formatSize(needed)}${node === null ? ` with its ${plural(workers, "thread")}` : ""}, more than the ${formatSize(availableBytes)} ${description}. Ask for a smaller size, or fewer threads.`,
      );
    }
  }
}

/** Refuses measurements that cannot share one workbench. */
export function checkMemoryFor(measurements: readonly Measurement<unknown>[], room: Room): void {
  const extraBytes = measurements.reduce((most, measurement) => Math.max(most, measurement.extraBytes ?? 0), 0);
  checkMemory(
    measurements.flatMap(({ demands }) => demands),
    extraBytes,
    room,
  );
}
