import {
  type NumaNode,
  type Run,
  formatIdList,
  formatRate,
  formatSize,
  groupBy,
  homeOfNode,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import { dimmPeakOf } from "@pmon-bench/analysis";
import { type Content, html } from "../page/html.js";

export function topologySection(run: Run): Content {
  const { topology } = run.host;
  if (topology.cpus.length === 0) return undefined;
  const nodeBox = ({ id, cpus, memoryBytes }: NumaNode): Content => {
    const cores = unique(topology.cpus.flatMap((cpu) => (cpu.node === id ? cpu.core : []))).length;
    return html`<div class="node">
      <strong>Node ${id}</strong> ${memoryBytes === null ? "" : formatSize(memoryBytes)}<br />
      <span class="soft">${cpus.length > 0 ? `${plural(cores, "core")}, CPUs ${formatIdList(cpus)}` : "no CPUs"}</span>
    </div>`;
  };
  const sockets = [...groupBy(topology.nodes, ({ id }) => homeOfNode(topology, id).sockets.join(" and "))].map(
    ([name, nodes]) => {
      const socketCaches = topology.caches.filter(({ cpus }) =>
        nodes.some((node) => node.cpus.includes(cpus[0] ?? -1)),
      );
      const caches = [...groupBy(socketCaches, ({ level, bytes }) => `L${level} ${formatSize(bytes)}`)].map(
        ([cache, copies]) => `${copies.length} × ${cache}`,
      );
      return html`<div class="socket">
        <h3>${name === "" ? "Socket not known" : `Socket ${name}`}</h3>
        <div class="nodes">${nodes.map(nodeBox)}</div>
        <p class="soft">${caches.join(" · ")}</p>
      </div>`;
    },
  );
  const peak = dimmPeakOf(run);
  return [
    html`<div class="cards">${sockets}</div>`,
    peak && html`<p>The DIMMs' theoretical peak is ${formatRate(peak.bytesPerSecond)}: ${peak.basis}.</p>`,
  ];
}
