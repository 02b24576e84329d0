// What is known of a server's configuration, from the host itself or from what the user said of an imported one.
import {
  CHANNEL_BYTES,
  type Host,
  type Run,
  channelsOfPeak,
  findPlatform,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import { benchmarkTablesOf } from "../benchmarks/results.js";
import { dimmPeakOf } from "../dimm-peak.js";
import { type Layout, PROCESSOR_CLASSES, type ProcessorClass, platformOfProcessor } from "./classes.js";
import { PUBLISHED_RESULTS, type PublishedResult } from "./results.js";

export interface Peak {
  bytesPerSecond: number;
  basis: string;
  /** It is the most that the processor takes, and nothing says that this server has that. */
  isInferred: boolean;
}

export interface Server {
  platform: string | null;
  processorClass: ProcessorClass | undefined;
  sockets: number | undefined;
  /** How the number of sockets was inferred, if it was. */
  socketsInferredFrom: string | undefined;
  /** The NUMA nodes that have CPUs. */
  nodes: number | undefined;
  coresPerSocket: number | undefined;
  /** The cores that a socket of this model has, where its name tells. */
  coresOfModel: number | undefined;
  /** The populated channels of one socket, where SMBIOS or the user gave them. */
  memory: Layout | undefined;
  /** The memory that the processor may have, from the smallest peak up. */
  layouts: readonly Layout[];
  knownPeak: Peak | undefined;
}

/**
 * How many times as slow as local memory the next node of the same socket may be. Another socket is only 1.35 times as
 * slow on a Xeon E5, and 1.6 times or more on later servers.
 */
const sameSocketOn = (platform: string | null): number =>
  platform === null || ["snbep", "ivt", "hsx", "bdx"].includes(platform) ? 1.3 : 1.45;

export const peakOfLayout = ({ channels, megatransfers }: Layout): number =>
  channels * megatransfers * 1e6 * CHANNEL_BYTES;

const modelOf = (name: string | null): string | undefined =>
  /\b(E5-\d{4}\w? ?v\d|\d[\dA-Z]\d\d[A-Z+]*)/i.exec(name ?? "")?.[0].toUpperCase();

export function isSameModel({ processor }: PublishedResult, name: string | null): boolean {
  return modelOf(name) !== undefined && modelOf(name) === modelOf(processor);
}

/** Joins the nodes of an imported latency matrix that are near each other. */
function socketsByLatency(run: Run, platform: string | null): { sockets: number; nodes: number } | undefined {
  const cells = benchmarkTablesOf(run).find(
    ({ kind, restrictions, results }) => kind === "numa" && restrictions.length === 0 && results[0]?.nsPerLoad,
  )?.results;
  const ns = (from: number, to: number): number =>
    cells?.find(({ cpuNode, memoryNode }) => cpuNode === from && memoryNode === to)?.nsPerLoad ?? NaN;
  const nodes = unique(cells?.flatMap(({ cpuNode }) => cpuNode ?? []) ?? []);
  // A column without its row is a node without CPUs, or else a socket whose row is cut off.
  const columns = unique(cells?.flatMap(({ memoryNode }) => memoryNode ?? []) ?? []);
  if (nodes.length === 0 || [...nodes, ...columns].some((node) => Number.isNaN(ns(node, node)))) return undefined;
  const isNear = (a: number, b: number): boolean => ns(a, b) < sameSocketOn(platform) * ns(a, a);
  let groups: number[][] = [];
  for (const node of nodes) {
    const near = groups.filter((group) => group.some((other) => isNear(node, other) || isNear(other, node)));
    groups = [...groups.filter((group) => !near.includes(group)), [...near.flat(), node]];
  }
  // Sockets have equally many nodes, so anything else means that the latencies do not tell.
  const isEven = unique(groups.map(({ length }) => length)).length === 1;
  return isEven ? { sockets: groups.length, nodes: nodes.length } : undefined;
}

function socketsOf(run: Run, platform: string | null): Pick<Server, "sockets" | "socketsInferredFrom" | "nodes"> {
  const { topology, stated } = run.host;
  const matrix = socketsByLatency(run, platform);
  const nodes = topology.nodes.filter(({ cpus }) => cpus.length > 0).length || matrix?.nodes;
  const known = unique(topology.cpus.flatMap(({ socket }) => socket ?? [])).length || stated?.sockets;
  if (known !== undefined) return { sockets: known, socketsInferredFrom: undefined, nodes };
  const most = findPlatform(platform)?.peaks?.["dram.read"]?.bytesPerSecond;
  const peak = dimmPeakOf(run)?.bytesPerSecond;
  const byPeak = most && peak && Math.ceil(peak / most - 0.01);
  // With node interleaving or NPS0, two sockets are one node.
  return byPeak && (!matrix || (matrix.nodes === 1 && byPeak > 1))
    ? { sockets: byPeak, socketsInferredFrom: "the DIMMs' peak", nodes }
    : { sockets: matrix?.sockets, socketsInferredFrom: matrix && "the latency matrix", nodes };
}

function coresOf({ topology, stated, processor }: Host, sockets = 1): Pick<Server, "coresPerSocket" | "coresOfModel"> {
  const coresOfModel =
    Number(/(\d+)-Core/i.exec(processor.name ?? "")?.[1]) ||
    PUBLISHED_RESULTS.find((result) => isSameModel(result, processor.name))?.coresPerSocket;
  const seen = unique(topology.cpus.map(({ core }) => core)).length / sockets || stated?.coresPerSocket;
  return { coresPerSocket: seen ?? coresOfModel, coresOfModel };
}

export function serverOf(run: Run): Server {
  const { name } = run.host.processor;
  const platform = run.host.platform ?? platformOfProcessor(name) ?? null;
  const processorClass = PROCESSOR_CLASSES.find((known) => known.platform === platform);
  const { sockets, socketsInferredFrom, nodes } = socketsOf(run, platform);
  const peak = dimmPeakOf(run);
  const populated = channelsOfPeak(peak);
  // A workstation or an embedded part shares its platform with the servers, but not their channels.
  const layouts =
    name === null || processorClass?.names.test(name)
      ? (processorClass?.layouts.filter(({ names }) => name === null || (names?.test(name) ?? true)) ?? [])
      : [];
  return {
    platform,
    processorClass,
    sockets,
    socketsInferredFrom,
    nodes,
    ...coresOf(run.host, sockets),
    memory: populated && sockets ? { ...populated, channels: populated.channels / sockets } : undefined,
    layouts,
    knownPeak: peak && { ...peak, isInferred: false },
  };
}

/** The peaks that a server may have, from the smallest up. A virtual machine has an unknown part of its host's. */
export function possiblePeaks({ knownPeak, layouts, sockets }: Server, isVirtual: boolean): Peak[] {
  if (knownPeak) return [knownPeak];
  if (sockets === undefined || isVirtual) return [];
  return layouts.map((layout) => ({
    bytesPerSecond: sockets * peakOfLayout(layout),
    basis: `inferred: ${plural(sockets, "socket")} with all ${layout.channels} channels at ${layout.megatransfers} MT/s`,
    isInferred: true,
  }));
}
