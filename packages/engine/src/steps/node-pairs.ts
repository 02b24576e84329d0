import {
  type MemoryPlace,
  type NodeCell,
  type Topology,
  elementAt,
  groupBy,
  homeOfNode,
  unique,
} from "@pmon-bench/pmon-core";

/** Up to this many nodes, the whole matrix is measured. */
const FEW_NODES = 4;

/**
 * The cells of a NUMA matrix that are worth their time. Every node's memory is measured from the nearest CPUs, and
 * every node's CPUs with the nearest memory. Each socket then gets one cell of every class that it still lacks. A class
 * is a distance in the firmware's table (SLIT), the same socket or another, and memory with or without CPUs. Those
 * further cells go to the nodes that have had fewest.
 */
export function sampleNodePairs(cells: readonly NodeCell[], topology: Topology): NodeCell[] {
  const ids = unique(cells.flat().filter((place) => place !== "interleaved"));
  if (ids.length <= FEW_NODES) return [...cells];
  const homes = new Map<MemoryPlace, ReturnType<typeof homeOfNode>>(ids.map((id) => [id, homeOfNode(topology, id)]));
  const positions = new Map<MemoryPlace, number>(topology.nodes.map(({ id }, index) => [id, index]));
  const described = cells.map((cell) => {
    const [cpuNode, memory] = cell;
    const [from, to] = [homes.get(cpuNode), homes.get(memory)];
    const distance = topology.nodes[positions.get(cpuNode) ?? -1]?.distances[positions.get(memory) ?? -1];
    const isLocal = cpuNode === memory;
    const isNear = to?.sockets.some((socket) => from?.sockets.includes(socket));
    return {
      cell,
      remoteness: isLocal ? -1 : (distance ?? 0) + (isNear ? 0 : 0.5),
      kind: JSON.stringify([from?.sockets, isLocal, distance, isNear, to?.hasCpus]),
    };
  });
  type Described = (typeof described)[number];
  const chosen = new Set<Described>();
  const uses = new Map<MemoryPlace, number>();
  const usesOf = ({ cell: [cpuNode, memory] }: Described): number => (uses.get(cpuNode) ?? 0) + (uses.get(memory) ?? 0);
  const cover = (group: readonly Described[]): void => {
    if (group.some((entry) => chosen.has(entry))) return;
    const best = elementAt(
      group.toSorted((a, b) => a.remoteness - b.remoteness || usesOf(a) - usesOf(b)),
      0,
    );
    chosen.add(best);
    for (const place of unique(best.cell)) uses.set(place, (uses.get(place) ?? 0) + 1);
  };
  const ofNodes = described.filter(({ cell: [, memory] }) => memory !== "interleaved");
  for (const entry of ofNodes) if (entry.remoteness < 0) cover([entry]);
  for (const side of [1, 0]) groupBy(ofNodes, ({ cell }) => cell[side]).forEach(cover);
  groupBy(described, ({ kind }) => kind).forEach(cover);
  return described.filter((entry) => chosen.has(entry)).map(({ cell }) => cell);
}
