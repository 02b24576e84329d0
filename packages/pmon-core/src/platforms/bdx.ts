import { type Platform, dramPeak } from "./definition.js";
import { BDX_PMUS } from "./intel-ring-pmus.js";
import { RING, RING_EVENTS, ringMetrics } from "./intel-ring.js";

export const bdx: Platform = {
  ...RING,
  name: "bdx",
  title: "Xeon E5-2600 v4 (Broadwell-EP)",
  codeName: "Broadwell",
  sinceLinux: "4.5",
  models: [0x4f],
  peaks: dramPeak(102.4, "the four memory links of a Xeon E7 v4"),
  pmus: BDX_PMUS,
  events: RING_EVENTS,
  metrics: ringMetrics(["opc=0x19e"], ["opc=0x1c8:tid=0x3e", "opc=0x180:tid=0x3e"]),
};
