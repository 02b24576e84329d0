import { AMD, NEW_PMUS, UMC_EVENTS, UMC_METRICS, dmaMetrics, fabricSum, sampledLatency } from "./amd.js";
import { type Platform, dramMetrics, dramPeak } from "./definition.js";

const channels = (...umasks: number[]): string => `${fabricSum(0x1f, 12, ...umasks)} * 64`;

export const zen4: Platform = {
  ...AMD,
  name: "zen4",
  title: "EPYC 9004 (Zen 4)",
  codeName: "Zen 4",
  sinceLinux: "6.0",
  family: 0x19,
  models: [
    [0x10, 0x1f],
    [0xa0, 0xaf],
  ],
  peaks: dramPeak(460.8, "twelve DDR5-4800 channels"),
  pmus: NEW_PMUS,
  events: UMC_EVENTS,
  metrics: {
    ...UMC_METRICS,
    // For kernels that have no amd_umc.
    ...dramMetrics("DF", channels(0x7fe, 0xbfe), channels(0x7ff, 0xbff)),
    "DF.REMOTE_READ_BYTES": {
      formula: channels(0xbfe),
      measures: "remote.read",
      description: "Bytes read from this socket's memory by other sockets, over xGMI",
      caveat: "It is counted at the home socket, which holds the memory.",
    },
    "DF.DATA_TO_XGMI": {
      formula: `${fabricSum(0xb5f, 8, 0xf3e)} * 64`,
      measures: "link.data",
      description: "Data bytes sent on the xGMI links",
    },
    ...dmaMetrics(4),
    "L3.MISS_LATENCY_NS": sampledLatency(0x3f),
  },
};
