import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramMetrics } from "./definition.js";

/** The DDR controller's second version has other codes for the same aliases, so the metrics name the aliases. */
export const kunpeng: Platform = {
  name: "kunpeng",
  title: "HiSilicon Kunpeng",
  codeName: "Kunpeng",
  // The 920, which is thus recognised before its driver is loaded.
  vendor: "0x48",
  family: 8,
  models: [0xd01],
  pmuPrefix: "hisi_sccl",
  sinceLinux: "4.15",
  rules: WIDEST_RULES,
  unconfirmedRules: ["writeAllocate", "adjacentLine", "directoryWrites", "ddio"],
  pmus: {
    hisi_sccl_ddrc: {
      formats: { event: "config:0-4" },
      aliases: { flux_wr: "event=0x0", flux_rd: "event=0x1" },
      counters: 8,
    },
  },
  metrics: dramMetrics("DDRC", "hisi_sccl_ddrc/flux_rd/ * 32", "hisi_sccl_ddrc/flux_wr/ * 32", {
    unconfirmed: "A count is taken to be 32 bytes on every Kunpeng model. Linux does not give its size.",
  }),
};
