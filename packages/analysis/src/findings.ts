// What looks wrong with a server, with the evidence.
import {
  type NodePair,
  type Run,
  formatNumber,
  formatRate,
  groupBy,
  homeOfNode,
  isGivenPeak,
  sumOf,
  unique,
} from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";
import { type Channel, channelTrafficOf } from "./channels.js";
import { dimmPeakOf } from "./dimm-peak.js";
import { linkWarnings } from "./dma.js";
import { failuresOf } from "./failures.js";
import { bandwidthSets, fastest, reachesMemory } from "./points.js";
import { type Spread, bandwidthOf, latencyOf } from "./spread.js";

interface Finding {
  kind: "idle-channel" | "lopsided-channel" | "asymmetric-sockets" | "below-peak" | "link";
  text: string;
}

const IDLE_SHARE = 0.02;
const LOPSIDED = 0.2;
const ASYMMETRIC = 0.1;
/** A healthy server reaches 70% to 90% of its DIMMs' peak. */
const FAR_BELOW_PEAK = 0.55;
/** Below this, a socket's traffic is background, which need not be spread evenly. */
const BUSY_BYTES_PER_SECOND = 1e9;

const percent = (share: number): string => `${formatNumber(100 * share)}%`;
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

function socketFindings({ steps, host: { topology } }: Run): Finding[] {
  const local = steps
    .flatMap((step) => (step.type === "numa" ? step.pairs : []))
    .filter(({ cpuNode, memory }) => cpuNode === memory);
  const compare = (
    name: string,
    pairs: readonly NodePair[],
    spreadIn: (pair: NodePair) => Spread,
    format: (value: number) => string,
  ): Finding[] => {
    const ranked = pairs.map((pair) => ({ node: pair.cpuNode, ...spreadIn(pair) })).sort((a, b) => a.median - b.median);
    const [low, high] = [ranked[0], ranked.at(-1)];
    if (!low || !high || low.high >= high.low || low.median > (1 - ASYMMETRIC) * high.median) return [];
    const at = ({ node, median: value }: typeof low): string =>
      `${format(value)} on node ${node} (socket ${homeOfNode(topology, node).sockets.join()})`;
    return [
      {
        kind: "asymmetric-sockets",
        text: `Unequal nodes: local ${name} is ${at(low)} and ${at(high)}, and their samples do not overlap. Compare their DIMMs and BIOS settings.`,
      },
    ];
  };
  const mostThreads = Math.max(...local.map(({ bandwidth }) => bandwidth.cpus.length));
  return [
    ...compare(
      "bandwidth",
      local.filter(({ bandwidth }) => bandwidth.cpus.length === mostThreads),
      ({ bandwidth }) => bandwidthOf(bandwidth),
      formatRate,
    ),
    ...compare(
      "latency",
      local,
      ({ latency }) => latencyOf(latency),
      (ns) => `${formatNumber(ns)} ns`,
    ),
  ];
}

function peakFindings(run: Run): Finding[] {
  // The fastest kernel may be one that failed.
  if (failuresOf(run, "bandwidth").length > 0) return [];
  const { topology } = run.host;
  const cores = unique(topology.cpus.map(({ core }) => core)).length;
  const best = fastest(
    bandwidthSets(run)
      .flatMap(({ points }) => points)
      .filter((point) => point.cpus.length >= cores && reachesMemory(point, topology)),
  );
  const peak = dimmPeakOf(run);
  if (!best || !peak) return [];
  const rate = bandwidthOf(best).median;
  if (rate >= FAR_BELOW_PEAK * peak.bytesPerSecond) return [];
  const given = isGivenPeak(peak) ? " Check too that the given peak counts channels, not DIMMs." : "";
  const text = `Far below the DIMMs' peak: all cores reached ${formatRate(rate)} with ${best.kernel}, which is ${percent(rate / peak.bytesPerSecond)} of ${formatRate(peak.bytesPerSecond)} (${peak.basis}). Check the DIMM population and the power profile; few cores may also be too few to fill the channels.${given}`;
  return [{ kind: "below-peak", text }];
}

export function findingsOf(run: Run): Finding[] {
  const links = unique(run.steps.flatMap((step) => (step.type === "dma" ? linkWarnings(step.drive) : [])));
  return [
    ...channelFindings(run),
    ...socketFindings(run),
    ...peakFindings(run),
    ...links.map((text): Finding => ({ kind: "link", text })),
  ];
}
