import { type Platform, dramPeak } from "./definition.js";
import { HSX_PMUS } from "./intel-ring-pmus.js";
import { RING, RING_EVENTS, ringMetrics } from "./intel-ring.js";

export const hsx: Platform = {
  ...RING,
  name: "hsx",
  title: "Xeon E5-2600 v3 (Haswell-EP)",
  codeName: "Haswell",
  sinceLinux: "3.18",
  models: [0x3f],
  peaks: dramPeak(102.4, "the four memory links of a Xeon E7 v3"),
  pmus: HSX_PMUS,
  events: RING_EVENTS,
  metrics: ringMetrics(["opc=0x19e"], ["opc=0x1c8:tid=0x3e"]),
};
