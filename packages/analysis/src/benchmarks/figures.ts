// Another benchmark's results as figures to compare runs by.
import { type BenchmarkResult, type BenchmarkTable, groupBy } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { COUNTERPARTS, type Figure } from "../comparison/figure.js";
import { isLocal, isReadOnly, nameOfTraffic } from "./results.js";

type Draft = Pick<Figure, "name" | "kind" | "counterpart"> & Pick<BenchmarkResult, "bytesPerSecond" | "nsPerLoad">;

function cellDraft(cell: BenchmarkResult): Draft {
  const { cpuNode = 0, memoryNode = 0, bytesPerSecond, nsPerLoad } = cell;
  const route = `from node ${cpuNode} to node ${memoryNode}`;
  return bytesPerSecond === undefined
    ? {
        name: `latency ${route}`,
        kind: isLocal(cell) ? "latency" : "remote latency",
        counterpart: COUNTERPARTS.nodeLatency(cpuNode, memoryNode),
        nsPerLoad,
      }
    : {
        name: `bandwidth ${route}, ${nameOfTraffic(cell)}`,
        kind: isLocal(cell) ? "many-thread bandwidth" : "remote bandwidth",
        counterpart: isReadOnly(cell) ? COUNTERPARTS.nodeReads(cpuNode, memoryNode) : undefined,
        bytesPerSecond,
      };
}

function draftsOf({ kind, title, threads, results }: BenchmarkTable): Draft[] {
  const rateKind = threads === 1 ? "one-thread bandwidth" : "many-thread bandwidth";
  switch (kind) {
    case "numa":
      return results.map(cellDraft);
    case "bandwidth":
      return results.map(({ name, kernel, bytesPerSecond }) => ({
        name: `${name}, ${threads ?? "unknown"} ${threads === 1 ? "thread" : "threads"}`,
        kind: rateKind,
        counterpart: kernel && threads ? COUNTERPARTS.kernel(kernel, threads) : undefined,
        bytesPerSecond,
      }));
    case "mixes":
      return results.map(({ name, mix, bytesPerSecond }) => ({
        name: `${title.toLowerCase()}, ${name}`,
        kind: rateKind,
        counterpart: mix && COUNTERPARTS.mix(mix.name),
        bytesPerSecond,
      }));
    case "latency":
      return results.map(({ nsPerLoad }) => ({
        name: "idle latency",
        kind: "latency",
        counterpart: COUNTERPARTS.idleLatency,
        nsPerLoad,
      }));
    case "loaded-latency":
      // The queues at full load depend on the tool's own injectors, so no other tool has that latency.
      return results
        .filter(({ injectDelay }) => injectDelay === 0)
        .flatMap((load): Draft[] => [
          { name: `latency at full load, ${nameOfTraffic(load)}`, kind: "latency", nsPerLoad: load.nsPerLoad },
          {
            name: `bandwidth at full load, ${nameOfTraffic(load)}`,
            kind: rateKind,
            counterpart: load.mix && COUNTERPARTS.mix(load.mix.name),
            bytesPerSecond: load.bytesPerSecond,
          },
        ]);
    case "core-to-core":
      return [...groupBy(results, ({ name }) => name)].map(([name, alike]) => ({
        name: `cache to cache, ${name}`,
        kind: "latency",
        nsPerLoad: median(alike.map(({ nsPerLoad }) => nsPerLoad ?? NaN)),
      }));
  }
}

/** A figure's name holds all that it was taken with, so that unlike figures never meet. */
export function figuresOfTable(table: BenchmarkTable): Figure[] {
  const { tool, access, threads, restrictions } = table;
  // Running on one thread is a restriction that pmon's own figures of one thread share.
  const isUsual = restrictions.length === (threads === 1 ? 1 : 0);
  return draftsOf(table).flatMap(({ name, kind, counterpart, bytesPerSecond, nsPerLoad }): Figure[] => {
    const value = bytesPerSecond === undefined ? nsPerLoad : bytesPerSecond / 1e9;
    if (value === undefined) return [];
    const unit = bytesPerSecond === undefined ? "ns" : "GB/s";
    return [
      {
        name: [`${tool} ${name}`, ...restrictions].join(", "),
        kind,
        unit,
        value,
        samples: [value],
        tool,
        ...(unit === "ns" && access && { access }),
        ...(counterpart !== undefined && isUsual && { counterpart }),
      },
    ];
  });
}
