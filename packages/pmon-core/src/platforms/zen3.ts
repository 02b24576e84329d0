import { AMD, L3, OLD_FABRIC, oldMetrics } from "./amd.js";
import { type Platform, dramPeak } from "./definition.js";

export const zen3: Platform = {
  ...AMD,
  name: "zen3",
  title: "EPYC 7003 (Zen 3)",
  codeName: "Zen 3",
  sinceLinux: "5.7",
  family: 0x19,
  models: [0x01],
  peaks: dramPeak(204.8, "eight DDR4-3200 channels"),
  pmus: { amd_df: OLD_FABRIC, amd_l3: L3 },
  metrics: oldMetrics("0xff"),
};
