import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramPeak } from "./definition.js";
import { SPR_PMUS } from "./intel-mesh-pmus.js";
import {
  ALL_PORTS,
  CHA_HOME_EVENTS,
  CHA_HOME_METRICS,
  DEMAND_MASKS,
  DEMAND_MISSES,
  PORT_BANDWIDTH_FAULTS,
  meshEvents,
  meshMetrics,
} from "./intel-mesh.js";
import { INTEL, imcMetrics, torMetrics } from "./intel.js";

export const spr: Platform = {
  ...INTEL,
  name: "spr",
  title: "Xeon Scalable (Sapphire Rapids)",
  codeName: "Sapphire Rapids",
  sinceLinux: "5.15",
  models: [0x8f],
  rules: WIDEST_RULES,
  peaks: dramPeak(307.2, "eight DDR5-4800 channels"),
  pmus: SPR_PMUS,
  lackedPmus: ["uncore_m2hbm", "uncore_ubox"],
  events: {
    "UNC_M_CAS_COUNT.RD": "uncore_imc/event=0x05,umask=0xcf/",
    "UNC_M_CAS_COUNT.WR": "uncore_imc/event=0x05,umask=0xf0/",
    ...CHA_HOME_EVENTS,
    ...meshEvents("0x01", ALL_PORTS, DEMAND_MASKS),
  },
  metrics: {
    ...imcMetrics(),
    ...CHA_HOME_METRICS,
    ...meshMetrics(ALL_PORTS),
    ...torMetrics("CHA", "UNC_CHA", DEMAND_MISSES),
  },
  kernelFaults: [
    ...PORT_BANDWIDTH_FAULTS,
    ...Object.entries({ uncore_upi: 0x3241, uncore_m3upi: 0x3246 }).map(([pmu, boxDeviceId]) => ({
      pmu,
      boxDeviceId,
      text: "The host has more UPI links than this kernel lists, so totals may be too low. Some Sapphire Rapids parts have a broken discovery table, which Linux works around from 6.3 on.",
    })),
    {
      pmu: "uncore_imc",
      besidePmu: "uncore_hbm",
      text: "This Xeon Max also has HBM, whose traffic the iMC does not see. Count that on uncore_hbm.",
    },
  ],
};
