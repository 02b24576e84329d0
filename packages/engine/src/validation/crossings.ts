import { type Cpu, elementAt, groupBy, homeOfNode } from "@pmon-bench/pmon-core";
import type { Machine } from "../machine.js";

/** A socket's cores, and a DRAM node of the next socket. */
export interface Crossing {
  cpus: Cpu[];
  memory: number;
  where: string;
}

export function crossingsOf(cores: readonly Cpu[], { topology }: Machine): Crossing[] {
  const nodes = topology.allowedNodes.flatMap((node) => {
    const { sockets, hasCpus } = homeOfNode(topology, node);
    return hasCpus && sockets.length === 1 ? { node, socket: elementAt(sockets, 0) } : [];
  });
  return [...groupBy(cores, ({ socket }) => socket)].flatMap(([socket, cpus]) => {
    if (socket === null) return [];
    const far = nodes.find((node) => node.socket > socket) ?? nodes.find((node) => node.socket !== socket);
    return far ? { cpus, memory: far.node, where: ` from socket ${socket} to socket ${far.socket}` } : [];
  });
}
