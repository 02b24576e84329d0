import { type Platform, dramPeak } from "./definition.js";
import { IVT_PMUS } from "./intel-ring-pmus.js";
import { RING, RING_EVENTS, ringMetrics } from "./intel-ring.js";

export const ivt: Platform = {
  ...RING,
  name: "ivt",
  title: "Xeon E5-2600 v2 (Ivy Bridge-EP)",
  codeName: "Ivy Bridge",
  sinceLinux: "3.10",
  models: [0x3e],
  peaks: dramPeak(85.4, "the four memory links of a Xeon E7 v2"),
  pmus: IVT_PMUS,
  events: RING_EVENTS,
  metrics: ringMetrics(["opc=0x19e", "opc=0x1e4"], ["opc=0x194", "opc=0x19c", "opc=0x1e5", "opc=0x1e6"]),
};
