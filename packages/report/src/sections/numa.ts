import {
  type MemoryPlace,
  type NodePair,
  type Run,
  type StepOf,
  elementAt,
  formatMemoryPlace,
  formatNumber,
  formatRate,
  homeOfNode,
  plural,
} from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { bandwidthOf, inPlannedOrder, latencyOf } from "@pmon-bench/analysis";
import { failedCell, heatMap } from "../charts/heat-map.js";
import { type Content, html } from "../page/html.js";
import { figure } from "../page/parts.js";
import { stepTables } from "./step-tables.js";
import { observedTrafficTable } from "./observed-traffic.js";

const labelOf = ({ cpuNode, memory }: NodePair): string => `Node ${cpuNode} to ${formatMemoryPlace(memory)}`;

function finding(pairs: readonly NodePair[], { host: { topology } }: Run): string {
  const remote = (hasCpus: boolean): NodePair[] =>
    pairs.filter(
      ({ cpuNode, memory }) =>
        typeof memory === "number" && memory !== cpuNode && homeOfNode(topology, memory).hasCpus === hasCpus,
    );
  const typical = (name: string, chosen: readonly NodePair[]): string[] => {
    if (chosen.length === 0) return [];
    const rate = median(chosen.map(({ bandwidth }) => bandwidthOf(bandwidth).median));
    return [
      `${name} gave ${formatRate(rate)} and ${formatNumber(median(chosen.map(({ latency }) => latencyOf(latency).median)))} ns.`,
    ];
  };
  return [
    ...typical(
      "Local memory",
      pairs.filter(({ cpuNode, memory }) => memory === cpuNode),
    ),
    ...typical("Remote memory", remote(true)),
    ...typical("Memory on nodes without CPUs", remote(false)),
    ...typical(
      "Interleaved memory",
      pairs.filter(({ memory }) => memory === "interleaved"),
    ),
  ].join(" ");
}

export function numaSection(step: StepOf<"numa">, run: Run): Content {
  const { pairs, subjects } = step;
  const { kernel, cpus } = elementAt(pairs, 0).bandwidth;
  const planned = inPlannedOrder(pairs, step.failures);
  const at = (cpuNode: number, memory: MemoryPlace): { row: string; column: string } => ({
    row: String(cpuNode),
    column: memory === "interleaved" ? "all" : `${memory}${homeOfNode(run.host.topology, memory).hasCpus ? "" : "*"}`,
  });
  const map = (unit: string, valueOf: (pair: NodePair) => number): ReturnType<typeof heatMap> => {
    const cells = planned.flatMap((entry) => {
      if ("failure" in entry)
        return entry.failure.cell ? { ...at(...entry.failure.cell), ...failedCell(entry.failure) } : [];
      const [pair, value] = [entry.result, valueOf(entry.result)];
      return {
        ...at(pair.cpuNode, pair.memory),
        value,
        description: `${labelOf(pair)}: ${formatNumber(value)} ${unit}`,
      };
    });
    return heatMap(cells, { row: "CPU node", column: "Memory node", value: unit }, 340);
  };
  const maps = planned.length > 1 && [
    figure(
      map("GB/s", ({ bandwidth }) => bandwidthOf(bandwidth).median / 1e9),
      `Bandwidth matrix: ${kernel} on ${plural(cpus.length, "thread")} of the CPU node.`,
    ),
    figure(
      map("ns", ({ latency }) => latencyOf(latency).median),
      "Idle latency matrix. “all” is interleaved, and * marks a node without CPUs, such as CXL memory.",
    ),
  ];
  return [
    html`<p>${finding(pairs, run)}</p>
      <p class="soft">
        These correspond to Intel MLC's <code>--bandwidth_matrix</code> and <code>--latency_matrix</code>. With sub-NUMA
        clustering (SNC, or NPS on AMD) a socket has several nodes, so remote memory may be on the same socket.
      </p>`,
    maps && html`<div class="pair">${maps}</div>`,
    stepTables(step, run),
    observedTrafficTable(
      pairs.map((pair) => ({ label: labelOf(pair), traffic: pair.bandwidth.traffic })),
      subjects,
    ),
  ];
}
