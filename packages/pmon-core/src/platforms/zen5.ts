import { AMD, NEW_PMUS, UMC_EVENTS, UMC_METRICS, dmaMetrics, fabricSum, sampledLatency } from "./amd.js";
import { type Platform, dramMetrics, dramPeak } from "./definition.js";

const NODES = {
  caveat:
    "The hardware samples only some of the L3 misses. With NPS2 or NPS4, other nodes of the same socket count as remote.",
};

export const zen5: Platform = {
  ...AMD,
  name: "zen5",
  title: "EPYC 9005 (Zen 5)",
  codeName: "Zen 5",
  sinceLinux: "6.0",
  family: 0x1a,
  models: [0x02, 0x11],
  peaks: dramPeak(614.4, "twelve DDR5-6400 channels"),
  pmus: NEW_PMUS,
  events: UMC_EVENTS,
  metrics: {
    ...UMC_METRICS,
    ...dramMetrics("DF", `${fabricSum(0x1f, 12, 0xffe)} * 64`, `${fabricSum(0x1f, 12, 0xfff)} * 64`),
    // Each core complex has two interfaces to the fabric.
    "DF.REMOTE_READ_BYTES": {
      formula: `(${fabricSum(0x41e, 8, 0xbfe)} + ${fabricSum(0x41f, 8, 0xbfe)}) * 32`,
      measures: "remote.read",
      description: "Bytes that this socket's cores read from remote memory",
    },
    "DF.DATA_FROM_XGMI": {
      formula: `${fabricSum(0xd5f, 6, 0xf3f)} * 64`,
      description: "Data bytes received on the xGMI links",
      measures: "link.data",
    },
    "DF.DATA_TO_XGMI": {
      formula: `${fabricSum(0xd5f, 6, 0xf3e)} * 64`,
      description: "Data bytes sent on the xGMI links",
      measures: "link.data",
    },
    ...dmaMetrics(8),
    "L3.MISS_LATENCY_NS": sampledLatency(0x3f),
    "L3.LOCAL_MISS_LATENCY_NS": sampledLatency(0x01, { misses: "local", ...NODES }),
    "L3.REMOTE_MISS_LATENCY_NS": sampledLatency(0x02, { misses: "remote", ...NODES }),
  },
};
