// Sets a server beside the published results of its platform.
import { type Run, formatNumber, formatRate, plural, unique } from "@pmon-bench/pmon-core";
import { causesOfShortfall, describeNumaMode, nameOfNumaMode } from "./causes.js";
import { type BandwidthJudgement, formatShare, judgeBandwidth, nameOfClass } from "./judge-bandwidth.js";
import { type Readings, readingsOf } from "./readings.js";
import { PUBLISHED_RESULTS, type PublishedResult } from "./results.js";
import { type Server, isSameModel, peakOfLayout, serverOf } from "./server.js";

/** Bandwidth is of one socket, so that servers with one and with two can be compared. */
export interface ServerFigures {
  readBytesPerSecond: number | null;
  triadBytesPerSecond: number | null;
  /** Of the reads, or of the triad where there are none. */
  shareOfPeak: number | null;
  isPeakInferred: boolean;
  idleNs: number | null;
}

export interface PublishedPeer extends ServerFigures {
  result: PublishedResult;
  /** Where its configuration is known to differ from this server's. */
  differences: string[];
}

export interface PublishedComparison extends BandwidthJudgement {
  platform: string | null;
  /** What is known of this server, such as "2 sockets (inferred from the latency matrix)". */
  configuration: string[];
  readings: Readings;
  figures: ServerFigures;
  peers: PublishedPeer[];
  /** The peers' bandwidth in a sentence, or that there is none to compare with. */
  peersText: string;
  /** Of low bandwidth, the most likely first. */
  causes: string[];
  /** Says so if the idle latency is far above every published one. */
  latencyText: string | null;
}

/** Tools, NUMA modes and power settings spread healthy servers' idle latencies by a quarter and more. */
const HIGH_LATENCY = 1.5;

function differencesOf(result: PublishedResult, server: Server, name: string | null): string[] {
  const { sockets, nodes, coresPerSocket, memory } = server;
  const [here, there] = [describeNumaMode(server), result.nodesPerSocket];
  const differing = (
    theirs: number | undefined,
    ours: number | undefined,
    text: (value: number) => string,
  ): string[] =>
    theirs === undefined || ours === undefined || Math.abs(theirs / ours - 1) < 0.002
      ? []
      : [`${text(theirs)} (here ${formatNumber(ours)})`];
  const basis = result.memory?.basis === "inferred" ? ", inferred" : "";
  return [
    ...(name === null || isSameModel(result, name) ? [] : ["another model"]),
    ...differing(result.sockets, sockets, (count) => `${plural(count, "socket")} loaded`),
    ...differing(result.coresPerSocket, coresPerSocket, (count) => `${count} cores per socket`),
    ...differing(result.memory?.channels, memory?.channels, (count) => `${count} channels per socket${basis}`),
    ...differing(result.memory?.megatransfers, memory?.megatransfers, (speed) => `${formatNumber(speed)} MT/s${basis}`),
    ...(there === undefined || here === undefined || there * (sockets ?? 0) === nodes
      ? []
      : [`${nameOfNumaMode(there, result.platform)} (here ${here})`]),
  ];
}

function peerOf(result: PublishedResult, server: Server, name: string | null): PublishedPeer {
  const perSocket = (giga: number | undefined): number | null =>
    giga === undefined ? null : (1e9 * giga) / result.sockets;
  const [reads, triad] = [perSocket(result.readGBPerSecond), perSocket(result.triadGBPerSecond)];
  const rate = reads ?? triad;
  return {
    result,
    readBytesPerSecond: reads,
    triadBytesPerSecond: triad,
    shareOfPeak: result.memory && rate !== null ? rate / peakOfLayout(result.memory) : null,
    isPeakInferred: result.memory?.basis === "inferred",
    idleNs: result.idleNs ?? null,
    differences: differencesOf(result, server, name),
  };
}

function formatShareOfPeak(share: number, isPeakInferred: boolean): string {
  return `${formatShare(share)} of ${isPeakInferred ? "an inferred peak" : "its peak"}`;
}

function describePeers(peers: readonly PublishedPeer[], server: Server, own: ServerFigures, isTriad: boolean): string {
  const key = isTriad ? "triadBytesPerSecond" : "readBytesPerSecond";
  const each = peers.flatMap(({ result: { processor, memory }, [key]: rate, isPeakInferred }) => {
    if (rate === null) return [];
    const share = memory ? ` (${formatShareOfPeak(rate / peakOfLayout(memory), isPeakInferred)})` : "";
    const speeds = peers.flatMap(({ result }) =>
      result.processor === processor ? (result.memory?.megatransfers ?? []) : [],
    );
    const speed = memory && unique(speeds).length > 1 ? ` at ${memory.megatransfers} MT/s` : "";
    return `${formatRate(rate)} on ${processor}${speed}${share}`;
  });
  const [traffic, name] = [isTriad ? "triad" : "read", nameOfClass(server)];
  if (name === undefined) return "The platform is not known, so pmon has no published result to compare with.";
  if (each.length === 0) return `pmon has no published ${traffic} bandwidth of ${name} to compare with.`;
  const here = own[key] === null ? "" : `, against ${formatRate(own[key])} here`;
  return `Published ${traffic} bandwidth per socket${here}: ${each.join("; ")}.`;
}

function describeLatency({ host }: Run, { idle }: Readings, peers: readonly PublishedPeer[]): string | null {
  const published = peers.flatMap(({ idleNs }) => idleNs ?? []);
  const [least, most] = [Math.min(...published), Math.max(...published)];
  if (!idle || host.virtual || published.length === 0 || idle.nsPerLoad <= HIGH_LATENCY * most) return null;
  const range = least === most ? formatNumber(most) : `${formatNumber(least)} to ${formatNumber(most)}`;
  return `A load from local memory took ${formatNumber(idle.nsPerLoad)} ns (${idle.method}), where published servers of this platform take ${range} ns. Look for node interleaving or NPS0, a power-saving profile that slows the uncore, and other work on the server.`;
}

function configurationOf(server: Server): string[] {
  const { sockets, socketsInferredFrom, coresPerSocket, memory } = server;
  return [
    sockets && `${plural(sockets, "socket")}${socketsInferredFrom ? ` (inferred from ${socketsInferredFrom})` : ""}`,
    coresPerSocket && `${formatNumber(coresPerSocket)} cores per socket`,
    memory && `${formatNumber(memory.channels)} channels per socket at ${memory.megatransfers} MT/s`,
    describeNumaMode(server),
  ].filter((part) => typeof part === "string");
}

/** What the outcome leaves unsaid. A server that fills the DIMMs that it has may be far from what it could do. */
function remarksOn({ outcome, peak }: BandwidthJudgement, server: Server): string[] {
  const { memory, layouts, nodes = 1, socketsInferredFrom } = server;
  const fewest = Math.min(...layouts.map(({ channels }) => channels));
  const isUneven = memory !== undefined && !Number.isInteger(memory.channels);
  return [
    isUneven && "The sockets have unequal numbers of populated channels.",
    memory &&
      !isUneven &&
      layouts.length > 0 &&
      memory.channels < fewest &&
      `Only ${memory.channels} of the ${fewest} channels per socket are populated, and the peak is of those.`,
    // Node interleaving makes two sockets one node, which halves an inferred peak.
    peak?.isInferred &&
      socketsInferredFrom !== undefined &&
      (outcome === "low" || nodes === 1) &&
      "If the number of sockets is wrong, give --sockets.",
    outcome === "normal" && nodes > 1 && "Remote memory is not judged.",
  ].filter((remark) => typeof remark === "string");
}

/** Says whether a server's bandwidth is normal for its class, and gives the published results of its platform. */
export function compareWithPublished(run: Run): PublishedComparison {
  const [server, readings] = [serverOf(run), readingsOf(run)];
  const judgement = judgeBandwidth(run, readings, server);
  const { outcome, peak, healthyShare } = judgement;
  const reading = readings.reads ?? readings.triad;
  const perSocket = (rate: number | undefined): number | null =>
    rate === undefined || server.sockets === undefined ? null : rate / server.sockets;
  const figures = {
    readBytesPerSecond: perSocket(readings.reads?.bytesPerSecond),
    triadBytesPerSecond: perSocket(readings.triad?.bytesPerSecond),
    shareOfPeak: reading && peak ? reading.bytesPerSecond / peak.bytesPerSecond : null,
    isPeakInferred: peak?.isInferred ?? false,
    idleNs: readings.idle?.nsPerLoad ?? null,
  };
  const peers = PUBLISHED_RESULTS.filter(({ platform }) => platform === server.platform)
    .map((result) => peerOf(result, server, run.host.processor.name))
    .sort((a, b) => a.differences.length - b.differences.length);
  return {
    ...judgement,
    text: [judgement.text, ...(peak ? remarksOn(judgement, server) : [])].join(" "),
    platform: server.platform,
    configuration: configurationOf(server),
    readings,
    figures,
    peers,
    peersText: describePeers(peers, server, figures, !readings.reads && readings.triad !== undefined),
    causes:
      outcome === "low" && reading && peak && healthyShare
        ? causesOfShortfall(server, reading, { peak, healthyShare })
        : [],
    latencyText: describeLatency(run, readings, peers),
  };
}
