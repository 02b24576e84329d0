import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramPeak } from "./definition.js";
import {
  ALL_PORTS,
  CHA_HOME_EVENTS,
  CHA_HOME_METRICS,
  DEMAND_MASKS,
  DEMAND_MISSES,
  DISCOVERED_PMUS,
  INBOUND_SCALE_FAULT,
  meshEvents,
  meshMetrics,
} from "./intel-mesh.js";
import { INTEL, imcMetrics, torLatencies } from "./intel.js";

export const spr: Platform = {
  ...INTEL,
  name: "spr",
  title: "Xeon Scalable (Sapphire Rapids)",
  codeName: "Sapphire Rapids",
  sinceLinux: "5.15",
  models: [0x8f],
  rules: WIDEST_RULES,
  peaks: dramPeak(307.2, "eight DDR5-4800 channels"),
  pmus: DISCOVERED_PMUS,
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
    ...torLatencies("CHA", "UNC_CHA", DEMAND_MISSES),
  },
  kernelFaults: [
    INBOUND_SCALE_FAULT,
    {
      pmu: "uncore_iio_free_running",
      alias: "bw_out_port",
      text: "One count has no fixed size, so this kernel's scale means nothing.",
    },
  ],
};
