// Why a server may fall short, with what this run says of each cause.
import { formatNumber, isGivenPeak } from "@pmon-bench/pmon-core";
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

function coreCause({ coresPerSocket, coresOfModel = 0, processorClass }: Server): string {
  const label = `Too few cores${processorClass?.dies ? " or core dies" : ""}`;
  if (coresPerSocket === undefined)
    return `${label}: a small model, or a virtual machine, has too few to fill the channels.`;
  return coresPerSocket < coresOfModel
    ? `${label}: only ${formatNumber(coresPerSocket)} of the model's ${coresOfModel} cores per socket are on.`
    : `${label}: ${formatNumber(coresPerSocket)} cores per socket should reach more, unless the test ran on a part of them, as in a virtual machine, or other work shared them.`;
}

/** No server runs its DIMMs at less than this share of their top speed. */
const SLOWEST_SPEED = 0.5;

/** The most common cause comes first. */
export function causesOfShortfall(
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
    `DIMM speed: two DIMMs per channel and a power-saving profile lower the configured speed.${part < SLOWEST_SPEED ? " That alone cannot explain this rate." : layout ? ` About ${100 * Math.round((part * layout.megatransfers) / 100)} MT/s would give this rate.` : ""}`,
    coreCause(server),
    `SNC or NPS mode: ${mode === undefined ? "" : `this server has ${mode}. `}Node interleaving and NPS0 send much of the traffic over UPI or xGMI${threads === undefined ? "" : ", and so do threads that are not pinned"}.`,
  ];
}
