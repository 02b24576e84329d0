// Why a server may fall short, with what this run says of each cause.
import { type Run, formatNumber, isGivenPeak, plural } from "@pmon-bench/pmon-core";
import { LEAST_BYTES_PER_SECOND_PER_CORE } from "./classes.js";
import type { BandwidthJudgement } from "./judge-bandwidth.js";
import type { BandwidthReading } from "./readings.js";
import { type Server, peakOfLayout } from "./server.js";

/** With one node over several sockets, half of all traffic or more crosses the links between them. */
export function describeNumaMode({ sockets, nodes, processorClass }: Server): string | undefined {
  if (sockets === undefined || nodes === undefined) return undefined;
  if (nodes < sockets) return "memory interleaved over the sockets";
  return nameOfNumaMode(nodes / sockets, processorClass?.platform ?? "");
}

export function nameOfNumaMode(nodesPerSocket: number, platform: string): string {
  if (platform.startsWith("zen")) return `NPS${formatNumber(nodesPerSocket)}`;
  return nodesPerSocket === 1 ? "one NUMA node per socket" : `SNC${formatNumber(nodesPerSocket)}`;
}

function coreCause({ coresPerSocket, fewestCores, processorClass, sockets = 1 }: Server, rate: number): string {
  const label = `Too few cores${processorClass?.dies ? " or core dies" : ""}`;
  if (coresPerSocket === undefined) {
    const most = Math.floor(rate / sockets / LEAST_BYTES_PER_SECOND_PER_CORE);
    return `${label}: with up to ${plural(most, "core")} per socket, this rate would be normal. If so, give --cores.`;
  }
  return coresPerSocket < (fewestCores ?? 0)
    ? `${label}: only ${formatNumber(coresPerSocket)} of the model's ${fewestCores ?? 0} per socket are on.`
    : `${label}: ${formatNumber(coresPerSocket)} cores per socket should be enough, unless they ran slowly or other work shared them.`;
}

/** The most common cause comes first. */
export function causesOfShortfall(
  run: Run,
  server: Server,
  { bytesPerSecond, threads }: BandwidthReading,
  { peak, healthyShare }: Required<Pick<BandwidthJudgement, "peak" | "healthyShare">>,
): string[] {
  const usual = (Math.max(healthyShare.low, server.processorClass?.leastShare ?? 0) + healthyShare.high) / 2;
  const part = bytesPerSecond / (usual * peak.bytesPerSecond);
  const layout =
    server.memory ??
    server.layouts.find(
      (known) => Math.abs(((server.sockets ?? 0) * peakOfLayout(known)) / peak.bytesPerSecond - 1) < 0.01,
    );
  const mode = describeNumaMode(server);
  return [
    `Unpopulated channels: ${layout ? `about ${Math.max(1, Math.round(part * layout.channels))} of ${formatNumber(layout.channels)} per socket would give this rate` : "each one that is empty or has failed takes its share"}. \`sudo dmidecode -t memory\` lists the slots.${isGivenPeak(peak) ? " Check too that the given peak counts channels, not DIMMs." : ""}`,
    `DIMM speed: ${layout ? `about ${100 * Math.round((part * layout.megatransfers) / 100)} MT/s would give this rate. ` : ""}Two DIMMs per channel and a power-saving profile lower the configured speed.`,
    coreCause(server, bytesPerSecond),
    `SNC or NPS mode: ${mode === undefined ? "" : `this server has ${mode}. `}Node interleaving and NPS0 send much of the traffic over UPI or xGMI${threads === undefined ? "" : ", and so do threads that are not pinned"}.`,
  ];
}
