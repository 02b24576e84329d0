import {
  type Cpu,
  HostError,
  type MemoryPlace,
  type Topology,
  compareKeys,
  elementAt,
  formatIdList,
  groupBy,
  plural,
  unique,
} from "@pmon-bench/pmon-core";

/** The allowed CPUs in the order that threads take them: one on each core, node by node, and then the SMT siblings. */
export function cpuOrder({ cpus, allowedCpus }: Topology): Cpu[] {
  const ids = new Set(allowedCpus);
  const allowed = cpus.filter(({ id }) => ids.has(id));
  const ranked = [...groupBy(allowed, ({ core }) => core).values()].flatMap((threads) =>
    threads.map((cpu, rank) => ({ cpu, rank })),
  );
  const key = ({ cpu, rank }: (typeof ranked)[number]): number[] => [rank, cpu.socket ?? 0, cpu.node ?? 0, cpu.id];
  return ranked.sort((a, b) => compareKeys(key(a), key(b))).map(({ cpu }) => cpu);
}

/** The nodes that have a CPU that this process may use. */
export function cpuNodes(topology: Topology): number[] {
  return unique(cpuOrder(topology).flatMap(({ node }) => node ?? [])).sort((a, b) => a - b);
}

/** The same host with only one node's CPUs allowed, or unchanged if `node` is undefined. */
export function onNode(topology: Topology, node: number | undefined): Topology {
  if (node === undefined) return topology;
  const allowedCpus = cpuOrder(topology).flatMap((cpu) => (cpu.node === node ? cpu.id : []));
  if (allowedCpus.length > 0) return { ...topology, allowedCpus };
  throw new HostError(
    `NUMA node ${node} has no CPU that this process may use. Choose from: ${formatIdList(cpuNodes(topology))}.`,
  );
}

export function checkMemoryPlace({ allowedNodes }: Topology, place: MemoryPlace | undefined): void {
  if (typeof place === "number" && !allowedNodes.includes(place)) {
    throw new HostError(
      `NUMA node ${place} has no memory that this process may use. Choose from: ${formatIdList(allowedNodes)}.`,
    );
  }
}

export function coreCount(topology: Topology): number {
  return unique(cpuOrder(topology).map(({ core }) => core)).length;
}

export function chooseCpus(topology: Topology, threads: number): Cpu[] {
  const order = cpuOrder(topology);
  if (threads > order.length) {
    throw new HostError(
      `${threads} threads need a CPU each, and this process may use ${plural(order.length, "CPU")} ` +
        `(${formatIdList(topology.allowedCpus)}). Ask for ${order.length} or fewer.`,
    );
  }
  return order.slice(0, threads);
}

/** Like `chooseCpus`, but the threads beyond the CPUs go round them again. Each thread has an object of its own. */
export function oversubscribeCpus(topology: Topology, threads: number): Cpu[] {
  const order = cpuOrder(topology);
  return Array.from({ length: threads }, (_, thread) => ({ ...elementAt(order, thread % order.length) }));
}

/**
 * Thread counts for a scaling curve: powers of two, the cores of one node, of one socket and of all, and all SMT
 * threads.
 */
export function threadSweep(topology: Topology): number[] {
  const order = cpuOrder(topology);
  const cores = order.slice(0, coreCount(topology));
  const edges = (["node", "socket"] as const).map(
    (level) => cores.filter((cpu) => cpu[level] === cores[0]?.[level]).length,
  );
  const doublings = Array.from({ length: Math.ceil(Math.log2(cores.length)) }, (_, power) => 2 ** power);
  return unique([...doublings, ...edges, cores.length, order.length]).sort((a, b) => a - b);
}
