// What looks wrong with a server, with the evidence.
import { type Run, formatNumber, formatRate, groupBy, homeOfNode, sumOf, unique } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { benchmarkTablesOf, isLocal } from "./benchmarks/results.js";
import { type Channel, channelTrafficOf } from "./channels.js";
import { linkWarnings } from "./dma.js";
import { compareWithPublished } from "./published/compare.js";
import { type Spread, bandwidthOf, latencyOf, spreadOf } from "./spread.js";

export interface Finding {
  kind:
    "idle-channel" | "lopsided-channel" | "asymmetric-sockets" | "below-peak" | "above-peak" | "high-latency" | "link";
  text: string;
}

const IDLE_SHARE = 0.02;
const LOPSIDED = 0.2;
const ASYMMETRIC = 0.1;
/** One reading of a sound node's idle latency can be a fifth too high. */
const ASYMMETRIC_IN_ONE_READING = 0.25;
/** Below this, a socket's traffic is background, which need not be spread evenly. */
const BUSY_BYTES_PER_SECOND = 1e9;

const namesOf = (channels: readonly Channel[]): string => channels.map(({ box }) => box).join(", ");

function channelFindings(run: Run): Finding[] {
  const { during = "", channels = [] } = channelTrafficOf(run) ?? {};
  const sockets = [...groupBy(channels, ({ socket }) => socket)].flatMap(([socket, socketChannels]) => {
    const most = Math.max(...socketChannels.map(({ bytesPerSecond }) => bytesPerSecond));
    const idle = socketChannels.filter(({ bytesPerSecond }) => bytesPerSecond < IDLE_SHARE * most);
    const isBusy = sumOf(socketChannels, ({ bytesPerSecond }) => bytesPerSecond) >= BUSY_BYTES_PER_SECOND;
    return isBusy
      ? {
          where: socket === null ? "" : ` of socket ${socket}`,
          idle,
          live: socketChannels.filter((channel) => !idle.includes(channel)),
        }
      : [];
  });
  const isAlike = unique(sockets.map(({ live }) => live.length)).length === 1;
  return sockets.flatMap(({ where, idle, live }): Finding[] => {
    const usual = median(live.map(({ bytesPerSecond }) => bytesPerSecond));
    const odd = live.filter(({ bytesPerSecond }) => Math.abs(bytesPerSecond / usual - 1) > LOPSIDED);
    const beside = `where the median channel had ${formatRate(usual)} (${during})`;
    const cause = isAlike
      ? "Its DIMM slots may be empty, or Linux may list more channels than the board has."
      : "Another socket uses more channels, so look for a missing or failed DIMM.";
    const rates = odd.map(({ bytesPerSecond }) => formatRate(bytesPerSecond)).join(", ");
    return [
      ...(idle.length > 0
        ? [
            {
              kind: "idle-channel" as const,
              text: `Idle: ${namesOf(idle)}${where} moved next to nothing ${beside}. ${cause}`,
            },
          ]
        : []),
      ...(odd.length > 0
        ? [
            {
              kind: "lopsided-channel" as const,
              text: `Lopsided: ${namesOf(odd)}${where} moved ${rates} ${beside}. DIMMs of unequal size do this.`,
            },
          ]
        : []),
    ];
  });
}

type NodeSpread = Spread & { node: number };

function unequalNodes(run: Run, name: "bandwidth" | "latency", nodes: NodeSpread[], least = ASYMMETRIC): Finding[] {
  const ranked = nodes.toSorted((a, b) => a.median - b.median);
  const [low, high] = [ranked[0], ranked.at(-1)];
  if (!low || !high || low.high >= high.low || low.median > (1 - least) * high.median) return [];
  const at = ({ node, median: value }: NodeSpread): string => {
    const { sockets } = homeOfNode(run.host.topology, node);
    return `${name === "bandwidth" ? formatRate(value) : `${formatNumber(value)} ns`} on node ${node}${sockets.length > 0 ? ` (socket ${sockets.join()})` : ""}`;
  };
  const advice =
    run.source === "imported"
      ? ". Compare their DIMMs, numbers of cores and BIOS settings."
      : ", and their samples do not overlap. Compare their DIMMs and BIOS settings.";
  return [{ kind: "asymmetric-sockets", text: `Unequal nodes: local ${name} is ${at(low)} and ${at(high)}${advice}` }];
}

function socketFindings(run: Run): Finding[] {
  const local = run.steps
    .flatMap((step) => (step.type === "numa" ? step.pairs : []))
    .filter(({ cpuNode, memory }) => cpuNode === memory);
  const mostThreads = Math.max(...local.map(({ bandwidth }) => bandwidth.cpus.length));
  const rates = local
    .filter(({ bandwidth }) => bandwidth.cpus.length === mostThreads)
    .map(({ cpuNode, bandwidth }) => ({ node: cpuNode, ...bandwidthOf(bandwidth) }));
  const times = local.map(({ cpuNode, latency }) => ({ node: cpuNode, ...latencyOf(latency) }));
  return [...unequalNodes(run, "bandwidth", rates), ...unequalNodes(run, "latency", times)];
}

function importedSocketFindings(run: Run): Finding[] {
  const matrices = benchmarkTablesOf(run).filter(
    ({ kind, restrictions }) => kind === "numa" && restrictions.length === 0,
  );
  const first = (name: "bandwidth" | "latency", key: "bytesPerSecond" | "nsPerLoad", least: number): Finding[] =>
    matrices
      .flatMap(({ results }) => {
        const nodes = results
          .filter(isLocal)
          .flatMap(({ cpuNode = 0, [key]: value }) =>
            value === undefined ? [] : { node: cpuNode, ...spreadOf([value]) },
          );
        return unequalNodes(run, name, nodes, least);
      })
      .slice(0, 1);
  return [
    ...first("bandwidth", "bytesPerSecond", ASYMMETRIC),
    ...first("latency", "nsPerLoad", ASYMMETRIC_IN_ONE_READING),
  ];
}

function publishedFindings(run: Run): Finding[] {
  const { outcome, text, peersText, causes, latencyText } = compareWithPublished(run);
  const numbered = causes.map((cause, index) => `(${index + 1}) ${cause}`).join(" ");
  const findings: (Finding | false)[] = [
    outcome === "low" && {
      kind: "below-peak",
      text: `Low bandwidth: ${text} ${peersText} The likely causes, in order: ${numbered}`,
    },
    outcome === "above peak" && { kind: "above-peak", text: `Above the DIMMs' peak: ${text}` },
    latencyText !== null && { kind: "high-latency", text: `High latency: ${latencyText}` },
  ];
  return findings.filter((finding) => finding !== false);
}

export function findingsOf(run: Run): Finding[] {
  const links = unique(run.steps.flatMap((step) => (step.type === "dma" ? linkWarnings(step.drive) : [])));
  return [
    ...channelFindings(run),
    ...socketFindings(run),
    ...importedSocketFindings(run),
    ...publishedFindings(run),
    ...links.map((text): Finding => ({ kind: "link", text })),
  ];
}
