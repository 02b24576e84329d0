import { type MemoryPlace, type NodePair, elementAt, formatMemoryPlace } from "@pmon-bench/pmon-core";
import { chooseCpus, cpuNodes, findStreamKernel, layOutChase, onNode } from "@pmon-bench/workloads";
import type { Settings } from "../experiment/schema.js";
import { planStream } from "./bandwidth.js";
import { planChase } from "./latency.js";
import type { Measurement } from "./measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize, threadCounts } from "./sizing.js";
import type { KernelCounters } from "./kernel-counters.js";

function planPair(
  cpuNode: number,
  memory: MemoryPlace,
  settings: Settings<"numa">,
  machine: Machine,
  kernelCounters: KernelCounters,
): Measurement<NodePair> {
  const topology = onNode(machine.topology, cpuNode);
  const cpus = chooseCpus(topology, elementAt(threadCounts([settings.threads], topology), -1));
  const stream = planStream(findStreamKernel(settings.kernel), { cpus, memory }, settings, machine, kernelCounters);
  const size = chooseSize(settings.size, cpus.slice(0, 1), machine, { memory });
  const chase = planChase(
    layOutChase(elementAt(cpus, 0), size, settings.mode, settings.seed, { memory }),
    settings,
    machine,
    kernelCounters,
  );
  return {
    label: `node ${cpuNode} to ${formatMemoryPlace(memory)}`,
    seconds: stream.seconds + chase.seconds,
    demands: [...stream.demands, ...chase.demands],
    run: async (bench) => ({
      cpuNode,
      memory,
      bandwidth: await stream.run(bench),
      latency: elementAt(await chase.run(bench), 0),
    }),
  };
}

/** Every node with CPUs against every node with memory, and against all of those interleaved. */
export function planNuma(
  settings: Settings<"numa">,
  machine: Machine,
  kernelCounters: KernelCounters,
): Measurement<NodePair>[] {
  const { allowedNodes } = machine.topology;
  const places = settings.memNodes ?? [...allowedNodes, ...(allowedNodes.length > 1 ? ["interleaved" as const] : [])];
  return (settings.cpuNodes ?? cpuNodes(machine.topology)).flatMap((cpuNode) =>
    places.map((memory) => planPair(cpuNode, memory, settings, machine, kernelCounters)),
  );
}

/** Why no memory is remote here, if none is. */
export function whyNoRemote({ topology }: Machine): string | undefined {
  const nodes = new Set([...topology.allowedNodes, ...cpuNodes(topology)]);
  if (nodes.size > 1) return undefined;
  const cause = topology.nodes.length > 1 ? "This process may use only one NUMA node" : "This host has one NUMA node";
  return `${cause}, so the remote tests were skipped.`;
}
