import { unique } from "./collections.js";
import type { MemoryPlace, Topology } from "./run-file/index.js";

/** Where a NUMA node's memory is attached. */
export interface NodeHome {
  /** Several if the firmware has interleaved the sockets into one node, and none if the system does not say. */
  sockets: number[];
  /** A node without CPUs is CXL, HBM, persistent or GPU memory, and is assigned to the socket of the nearest node that has CPUs. */
  hasCpus: boolean;
}

export function homeOfNode({ nodes, cpus }: Topology, id: number): NodeHome {
  const socketsOf = (node: number | undefined): number[] =>
    unique(cpus.flatMap((cpu) => (cpu.node === node ? (cpu.socket ?? []) : [])));
  const node = nodes.find((known) => known.id === id);
  if (!node || node.cpus.length > 0) return { sockets: socketsOf(id), hasCpus: true };
  const others = nodes.flatMap((other, index) => {
    const distance = node.distances[index];
    return other.cpus.length > 0 && distance !== undefined ? [{ id: other.id, distance }] : [];
  });
  const least = Math.min(...others.map(({ distance }) => distance));
  const sockets = unique(others.flatMap((other) => (other.distance === least ? socketsOf(other.id) : [])));
  return { sockets: sockets.length === 1 ? sockets : [], hasCpus: false };
}

export function formatMemoryPlace(place: MemoryPlace): string {
  return place === "interleaved" ? "all nodes, interleaved" : `node ${place}`;
}
