import {
  type NodeCell,
  type NodePair,
  type Run,
  type StepOf,
  compareKeys,
  elementAt,
  formatMemoryPlace,
  formatNumber,
  formatRate,
  homeOfNode,
  plural,
} from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { bandwidthOf, describeLeftOut, inPlannedOrder, latencyOf } from "@pmon-bench/analysis";
import { type Cell, failedCell, heatMap } from "../charts/heat-map.js";
import { type Content, html, prose } from "../page/html.js";
import { figure } from "../page/parts.js";
import { stepTables } from "./step-tables.js";
import { observedTrafficTable } from "./observed-traffic.js";

const labelOf = ({ cpuNode, memory }: Pick<NodePair, "cpuNode" | "memory">): string =>
  `Node ${cpuNode} to ${formatMemoryPlace(memory)}`;

type Entry = [NodeCell, Omit<Cell, "row" | "column">];

const orderOf = (cell: NodeCell): number[] =>
  cell.map((place) => (place === "interleaved" ? Number.MAX_SAFE_INTEGER : place));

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
  const at = ([cpuNode, memory]: NodeCell): Pick<Cell, "row" | "column"> => ({
    row: String(cpuNode),
    column: memory === "interleaved" ? "all" : `${memory}${homeOfNode(run.host.topology, memory).hasCpus ? "" : "*"}`,
  });
  const leftOut = (step.leftOut ?? []).map(([cpuNode, memory]): Entry => [
    [cpuNode, memory],
    { value: null, absence: "left out", description: `${labelOf({ cpuNode, memory })}: left out` },
  ]);
  const map = (unit: string, valueOf: (pair: NodePair) => number): ReturnType<typeof heatMap> => {
    const entries = planned.flatMap((entry): Entry[] => {
      if ("failure" in entry) return entry.failure.cell ? [[entry.failure.cell, failedCell(entry.failure)]] : [];
      const [pair, value] = [entry.result, valueOf(entry.result)];
      return [
        [[pair.cpuNode, pair.memory], { value, description: `${labelOf(pair)}: ${formatNumber(value)} ${unit}` }],
      ];
    });
    // Only a matrix that the user did not name is sampled, and its nodes ascend.
    const all =
      leftOut.length > 0 ? [...entries, ...leftOut].sort(([a], [b]) => compareKeys(orderOf(a), orderOf(b))) : entries;
    const cells = all.map(([cell, content]) => ({ ...at(cell), ...content }));
    return heatMap(cells, { row: "CPU node", column: "Memory node", value: unit }, 340);
  };
  const sampled = describeLeftOut(step);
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
    sampled && html`<p>${prose(sampled)} A pair that was left out is blank or dotted in the matrices.</p>`,
    maps && html`<div class="pair">${maps}</div>`,
    stepTables(step, run),
    observedTrafficTable(
      pairs.map((pair) => ({ label: labelOf(pair), traffic: pair.bandwidth.traffic })),
      subjects,
    ),
  ];
}
