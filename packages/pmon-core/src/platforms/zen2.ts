import { AMD, OLD_FABRIC, l3Pmu, oldMetrics } from "./amd.js";
import { type Platform, dramPeak } from "./definition.js";

export const zen2: Platform = {
  ...AMD,
  name: "zen2",
  title: "EPYC 7002 (Zen 2)",
  codeName: "Zen 2",
  sinceLinux: "4.11",
  family: 0x17,
  models: [0x31],
  peaks: dramPeak(204.8, "eight DDR4-3200 channels"),
  pmus: { amd_df: OLD_FABRIC, amd_l3: l3Pmu({ slicemask: "config:48-51", threadmask: "config:56-63" }) },
  metrics: oldMetrics("0x3f"),
};
