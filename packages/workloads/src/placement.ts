import { type Cpu, HostError, type Topology, formatIdList, groupBy, plural, unique } from "@pmon-bench/pmon-core";

/** The allowed CPUs in the order that threads take them: one on each core, node by node, and then the cores' siblings. */
export function cpuOrder({ cpus, allowedCpus }: Topology): Cpu[] {
  const allowed = cpus.filter(({ id }) => allowedCpus.includes(id));
  const ranked = [...groupBy(allowed, ({ core }) => core).values()].flatMap((threads) =>
    threads.map((cpu, rank) => ({ cpu, rank })),
  );
  const key = ({ cpu, rank }: (typeof ranked)[number]): number[] => [rank, cpu.socket ?? 0, cpu.node ?? 0, cpu.id];
  return ranked
    .sort(
      (a, b) =>
        key(a)
          .map((part, index) => part - (key(b)[index] ?? 0))
          .find(Boolean) ?? 0,
    )
    .map(({ cpu }) => cpu);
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

/** Thread counts that show a scaling curve: doublings, and where the first node, the first socket and the cores run out. */
export function threadSweep(topology: Topology): number[] {
  const order = cpuOrder(topology);
  const cores = order.slice(0, coreCount(topology));
  const edges = (["node", "socket"] as const).map(
    (level) => cores.filter((cpu) => cpu[level] === cores[0]?.[level]).length,
  );
  const doublings = Array.from({ length: Math.ceil(Math.log2(cores.length)) }, (_, power) => 2 ** power);
  return unique([...doublings, ...edges, cores.length, order.length]).sort((a, b) => a - b);
}
