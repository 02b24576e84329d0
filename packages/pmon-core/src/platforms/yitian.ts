import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramMetrics } from "./definition.js";

export const yitian: Platform = {
  name: "yitian",
  title: "Alibaba Yitian 710",
  codeName: "Yitian",
  vendor: "0x41",
  pmuPrefix: "ali_drw",
  sinceLinux: "6.1",
  rules: { ...WIDEST_RULES, writeAllocate: "seldom" },
  unconfirmedRules: ["writeAllocate", "adjacentLine", "directoryWrites", "ddio"],
  pmus: {
    ali_drw: {
      formats: { event: "config:0-7" },
      aliases: { hif_wr: "event=0x1", hif_rd: "event=0x2", hif_rmw: "event=0x3" },
      counters: 16,
    },
  },
  metrics: dramMetrics("DRW", "ali_drw/hif_rd/ * 64", "(ali_drw/hif_wr/ + ali_drw/hif_rmw/) * 64", {
    unconfirmed: "Linux's formula counts a read-modify-write as a write alone, though DRAM is read too.",
  }),
};
