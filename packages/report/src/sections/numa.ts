import {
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
import { bandwidthOf, latencyOf } from "@pmon-bench/analysis";
import { heatMap } from "../charts/heat-map.js";
import { type Content, html } from "../page/html.js";
import { figure } from "../page/parts.js";
import { stepTables } from "./figures.js";
import { observedTrafficTable } from "./observed-traffic.js";

const labelOf = ({ cpuNode, memory }: NodePair): string => `Node ${cpuNode} to ${formatMemoryPlace(memory)}`;

function finding(pairs: readonly NodePair[]): string {
  const typical = (name: string, own: readonly NodePair[]): string[] => {
    if (own.length === 0) return [];
    const rate = median(own.map(({ bandwidth }) => bandwidthOf(bandwidth).median));
    return [
      `${name} gave ${formatRate(rate)} and ${formatNumber(median(own.map(({ latency }) => latencyOf(latency).median)))} ns.`,
    ];
  };
  return [
    ...typical(
      "A node's own memory",
      pairs.filter(({ cpuNode, memory }) => memory === cpuNode),
    ),
    ...typical(
      "Another node's",
      pairs.filter(({ cpuNode, memory }) => typeof memory === "number" && memory !== cpuNode),
    ),
    ...typical(
      "Interleaved memory",
      pairs.filter(({ memory }) => memory === "interleaved"),
    ),
  ].join(" ");
}

export function numaSection(step: StepOf<"numa">, run: Run): Content {
  const { pairs, subjects } = step;
  const { kernel, cpus } = elementAt(pairs, 0).bandwidth;
  const map = (unit: string, valueOf: (pair: NodePair) => number): ReturnType<typeof heatMap> => {
    const cells = pairs.map((pair) => ({
      row: String(pair.cpuNode),
      column:
        pair.memory === "interleaved"
          ? "all"
          : `${pair.memory}${homeOfNode(run.host.topology, pair.memory).hasCpus ? "" : "*"}`,
      value: valueOf(pair),
      description: `${labelOf(pair)}: ${formatNumber(valueOf(pair))} ${unit}`,
    }));
    return heatMap(cells, { row: "CPU node", column: "Memory node", value: unit }, 340);
  };
  const maps = pairs.length > 1 && [
    figure(
      map("GB/s", ({ bandwidth }) => bandwidthOf(bandwidth).median / 1e9),
      `${kernel} on ${plural(cpus.length, "thread")} of the node.`,
    ),
    figure(
      map("ns", ({ latency }) => latencyOf(latency).median),
      "Idle latency. “all” is interleaved, and * marks a node without CPUs.",
    ),
  ];
  return [
    html`<p>${finding(pairs)}</p>`,
    maps && html`<div class="pair">${maps}</div>`,
    stepTables(step, run),
    observedTrafficTable(
      pairs.map((pair) => ({ label: labelOf(pair), traffic: pair.bandwidth.traffic })),
      subjects,
    ),
  ];
}
