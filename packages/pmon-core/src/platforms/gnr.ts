import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramPeak } from "./definition.js";
import { GNR_PMUS } from "./intel-mesh-pmus.js";
import {
  ALL_PORTS,
  B2CMI_EVENTS,
  B2CMI_METRICS,
  BOTH_SCHEDULERS,
  DEMAND_MASKS,
  DEMAND_MISSES,
  PORT_BANDWIDTH_FAULTS,
  SCHEDULER_EVENTS,
  SCHEDULER_FAULTS,
  meshEvents,
  meshMetrics,
} from "./intel-mesh.js";
import { INTEL, imcMetrics, torMetrics } from "./intel.js";

export const gnr: Platform = {
  ...INTEL,
  name: "gnr",
  title: "Xeon 6 (Granite Rapids)",
  codeName: "Granite Rapids",
  sinceLinux: "6.8",
  models: [0xad, 0xae],
  rules: WIDEST_RULES,
  peaks: dramPeak(844.8, "twelve MRDIMM-8800 channels"),
  pmus: GNR_PMUS,
  lackedPmus: ["uncore_chacms"],
  events: { ...SCHEDULER_EVENTS, ...B2CMI_EVENTS, ...meshEvents("0x01", ALL_PORTS, DEMAND_MASKS) },
  metrics: {
    ...imcMetrics(...BOTH_SCHEDULERS),
    ...B2CMI_METRICS,
    ...meshMetrics(ALL_PORTS),
    ...torMetrics("CHA", "UNC_CHA", DEMAND_MISSES),
  },
  kernelFaults: [...SCHEDULER_FAULTS, ...PORT_BANDWIDTH_FAULTS],
};
