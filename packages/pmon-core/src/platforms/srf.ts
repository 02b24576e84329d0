import { type Platform, dramPeak } from "./definition.js";
import { gnr } from "./gnr.js";
import {
  ALL_PORTS,
  B2CMI_EVENTS,
  B2CMI_METRICS,
  BOTH_SCHEDULERS,
  SCHEDULER_EVENTS,
  meshEvents,
  meshMetrics,
} from "./intel-mesh.js";
import { imcMetrics, torMetrics } from "./intel.js";

const MASKS = {
  IA_MISS_DRD_OPT: "0xc827fe01",
  IA_MISS_DRD_OPT_LOCAL: "0xc826fe01",
  IA_MISS_DRD_OPT_REMOTE: "0xc8277e01",
};
const MISSES = { all: "IA_MISS_DRD_OPT", local: "IA_MISS_DRD_OPT_LOCAL", remote: "IA_MISS_DRD_OPT_REMOTE" };
const unconfirmed =
  "Intel publishes no local or remote TOR occupancy for this processor, so it uses the unit mask of the TOR inserts.";

export const srf: Platform = {
  ...gnr,
  name: "srf",
  title: "Xeon 6 (Sierra Forest)",
  codeName: "Sierra Forest",
  models: [0xaf],
  peaks: dramPeak(614.4, "twelve DDR5-6400 channels"),
  events: { ...SCHEDULER_EVENTS, ...B2CMI_EVENTS, ...meshEvents("0x01", ALL_PORTS, MASKS) },
  metrics: {
    ...imcMetrics(...BOTH_SCHEDULERS),
    ...B2CMI_METRICS,
    ...meshMetrics(ALL_PORTS),
    ...torMetrics("CHA", "UNC_CHA", MISSES, { unconfirmed }),
  },
};
