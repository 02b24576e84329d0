import type { MemoryLimit } from "@pmon-bench/hw-driver";
import {
  type Cpu,
  GiB,
  HostError,
  MiB,
  type Topology,
  cacheBytes,
  chooseName,
  formatSize,
  groupBy,
  plural,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import { type Demand, TOUCH_BYTES, bindsTo, bytesByNode, coreCount, threadSweep } from "@pmon-bench/workloads";
import { parseNumber } from "../numbers.js";

/** What a plan must fit into. */
export interface Resources {
  topology: Topology;
  limits: MemoryLimit[];
}

export type ThreadChoice = number | "cores" | "all" | "sweep";

export function parseThreads(text: string): ThreadChoice {
  if (/^\s*[a-z]/i.test(text)) return chooseName("thread count", text, ["cores", "all", "sweep"] as const);
  return parseNumber("threads", text, { least: 1, most: 65536, whole: true });
}

export function threadCounts(choices: readonly ThreadChoice[], topology: Topology): number[] {
  const named = { cores: [coreCount(topology)], all: [topology.allowedCpus.length], sweep: threadSweep(topology) };
  return unique(choices.flatMap((choice) => (typeof choice === "number" ? [choice] : named[choice]))).sort(
    (a, b) => a - b,
  );
}

const WORKER_BYTES = 12 * MiB;

/**
 * A working set that the caches cannot hold: `timesCaches` their claimed size, and at least 1 GiB. It takes no more
 * than half of the memory that the workers leave, so that the buffers of all nodes fit together.
 */
export function chooseSize(
  size: number | "auto",
  cpus: readonly Cpu[],
  { topology, limits }: Resources,
  timesCaches = 8,
): number {
  if (size !== "auto") return size;
  const caches =
    cacheBytes(
      topology,
      cpus.map(({ id }) => id),
    ) || cpus.length * 4 * MiB;
  const nodeCount = unique(
    topology.cpus.filter(({ id }) => topology.allowedCpus.includes(id)).map(({ node }) => node),
  ).length;
  const overhead = topology.allowedCpus.length * WORKER_BYTES + TOUCH_BYTES;
  const room = [...groupBy(cpus, ({ node }) => node)].flatMap(([node, local]) =>
    limits.flatMap((limit) => {
      if (limit.node !== null && (limit.node !== node || !bindsTo(node, topology))) return [];
      const onNode = limit.node === null ? (limit.availableBytes - overhead) / nodeCount : limit.availableBytes;
      return (onNode / 2) * (cpus.length / local.length);
    }),
  );
  return Math.max(MiB, Math.floor(Math.min(Math.max(GiB, timesCaches * caches), ...room) / MiB) * MiB);
}

/** Refuses a plan that the host could serve only by swapping or by killing something. */
export function checkMemory(demands: readonly Demand[], extraBytes: number, { topology, limits }: Resources): void {
  const needs = bytesByNode(demands);
  const workers = unique(demands.flatMap(({ cpus }) => cpus)).length;
  const total = sumOf([...needs.values()], (bytes) => bytes) + extraBytes + workers * WORKER_BYTES;
  const tightestFirst = limits.toSorted(
    (a, b) => Number(a.node !== null) - Number(b.node !== null) || a.availableBytes - b.availableBytes,
  );
  for (const { description, availableBytes, node } of tightestFirst) {
    const needed = node === null ? total : bindsTo(node, topology) ? (needs.get(node) ?? 0) : 0;
    if (needed > availableBytes) {
      throw new HostError(
        `This needs ${formatSize(needed)}${node === null ? ` with its ${plural(workers, "worker")}` : ""}, more than the ${formatSize(availableBytes)} ${description}. Ask for a smaller size, or fewer threads.`,
      );
    }
  }
}
