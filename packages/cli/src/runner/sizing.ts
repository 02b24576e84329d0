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
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import { type Demand, bindsTo, bytesByNode, coreCount, threadSweep } from "@pmon-bench/workloads";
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

/**
 * A working set that the caches cannot hold: eight times their claimed size, and at least 1 GiB. It takes no more than
 * half of the memory available.
 */
export function chooseSize(size: number | "auto", cpus: readonly Cpu[], { topology, limits }: Resources): number {
  if (size !== "auto") return size;
  const caches =
    cacheBytes(
      topology,
      cpus.map(({ id }) => id),
    ) || cpus.length * 4 * MiB;
  const room = limits.flatMap(({ node, availableBytes }) => {
    const share = node === null ? 1 : cpus.filter((cpu) => cpu.node === node).length / cpus.length;
    return share > 0 && (node === null || bindsTo(node, topology)) ? [availableBytes / share / 2] : [];
  });
  return Math.max(MiB, Math.floor(Math.min(Math.max(GiB, 8 * caches), ...room) / MiB) * MiB);
}

const WORKER_BYTES = 12 * MiB;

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
        `This needs ${formatSize(needed)}, more than the ${formatSize(availableBytes)} ${description}. Ask for a smaller size.`,
      );
    }
  }
}
