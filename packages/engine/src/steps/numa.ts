import { type MemoryPlace, type NodeCell, type NodePair, elementAt, formatMemoryPlace } from "@pmon-bench/pmon-core";
import { cpuNodes, findStreamKernel, layOutChase } from "@pmon-bench/workloads";
import { z } from "zod";
import { planStream } from "../measuring/stream.js";
import { planChase } from "../measuring/chase.js";
import { type Measurement, planPoint } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { chooseSize, chooseTeam } from "../measuring/sizing.js";
import { DRAM_QUANTITIES, KernelCounters } from "../measuring/kernel-counters.js";
import { CHASING, STREAMING, id, list, memoryPlace, streamKernel, team } from "../settings/fields.js";
import { sampleNodePairs } from "./node-pairs.js";
import { defineStep, stepPlan } from "./step.js";

const numaSchema = z.strictObject({
  measure: z.literal("numa"),
  cpuNodes: list(id).optional(),
  memNodes: list(memoryPlace).optional(),
  allPairs: z.boolean().optional().describe("Measure the whole matrix even on a host of more than four nodes"),
  kernel: streamKernel.default("load"),
  threads: team.describe("On each node"),
  ...STREAMING,
  ...CHASING,
});
type NumaSettings = z.output<typeof numaSchema>;

function planPair(
  cpuNode: number,
  memory: MemoryPlace,
  settings: NumaSettings,
  machine: Machine,
  kernelCounters: KernelCounters,
): Omit<Measurement<NodePair>, "label"> {
  const cpus = chooseTeam(machine, cpuNode, settings.threads);
  const stream = planStream(findStreamKernel(settings.kernel), { cpus, memory }, settings, machine, kernelCounters);
  const size = chooseSize(settings.size, cpus.slice(0, 1), machine, { memory });
  const chase = planChase(
    layOutChase(elementAt(cpus, 0), size, settings.mode, settings.seed, { memory }),
    settings,
    machine,
    kernelCounters,
  );
  return {
    seconds: stream.seconds + chase.seconds,
    trial: stream.trial,
    demands: [...stream.demands, ...chase.demands],
    run: async (bench, services) => ({
      cpuNode,
      memory,
      bandwidth: await stream.run(bench, services),
      latency: await chase.run(bench),
    }),
  };
}

/** Why no memory is remote here, if none is. */
function whyNoRemote({ topology }: Machine): string | undefined {
  const nodes = new Set([...topology.allowedNodes, ...cpuNodes(topology)]);
  if (nodes.size > 1) return undefined;
  const cause = topology.nodes.length > 1 ? "This process may use only one NUMA node" : "This host has one NUMA node";
  return `${cause}, so the remote tests were skipped.`;
}

/** Each node with CPUs against each node with memory (CXL included), and against all of those interleaved. Of many nodes, a sample of the pairs. */
export const NUMA_STEP = defineStep(
  numaSchema,
  "numa",
  (settings, machine) => {
    const kernelCounters = new KernelCounters(machine.target, [...DRAM_QUANTITIES, "remote.read", "link.data"]);
    const { metrics } = kernelCounters;
    const { allowedNodes } = machine.topology;
    const places = settings.memNodes ?? [...allowedNodes, ...(allowedNodes.length > 1 ? ["interleaved" as const] : [])];
    const cells = (settings.cpuNodes ?? cpuNodes(machine.topology)).flatMap((cpuNode) =>
      places.map((memory): NodeCell => [cpuNode, memory]),
    );
    const isNamed = Boolean(settings.allPairs) || Boolean(settings.cpuNodes ?? settings.memNodes);
    const chosen = new Set(isNamed ? cells : sampleNodePairs(cells, machine.topology));
    const leftOut = cells.filter((cell) => !chosen.has(cell));
    const measurements = [...chosen].map(([cpuNode, memory]) =>
      planPoint({ label: `node ${cpuNode} to ${formatMemoryPlace(memory)}`, cell: [cpuNode, memory] }, () =>
        planPair(cpuNode, memory, settings, machine, kernelCounters),
      ),
    );
    return stepPlan({
      measurements,
      metrics,
      gather: (pairs) => ({ subjects: metrics, pairs, ...(leftOut.length > 0 && { leftOut }) }),
    });
  },
  whyNoRemote,
);
