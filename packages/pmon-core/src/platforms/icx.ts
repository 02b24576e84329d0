import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramPeak } from "./definition.js";
import { ICX_PMUS } from "./intel-mesh-pmus.js";
import {
  CHA_HOME_EVENTS,
  CHA_HOME_METRICS,
  DEMAND_MASKS,
  DEMAND_MISSES,
  INBOUND_SCALE_FAULT,
  meshEvents,
  meshMetrics,
  singlePorts,
} from "./intel-mesh.js";
import { INTEL, imcMetrics, torMetrics } from "./intel.js";

const PORTS = singlePorts(8);
/** Each of the four controllers has three slots, and uses two. Ice Lake-D has fewer controllers. */
const SLOTS = { listed: 12, perGroup: 3, channels: 2, usuallyUnused: 2 };
const OLD_MASKS = "This kernel gives it Haswell's unit mask, which selects other commands here.";

export const icx: Platform = {
  ...INTEL,
  name: "icx",
  title: "Xeon Scalable (Ice Lake-SP)",
  codeName: "Ice Lake",
  sinceLinux: "5.8",
  models: [0x6a, 0x6c],
  // SpecI2M can spare a store its read.
  rules: WIDEST_RULES,
  peaks: dramPeak(204.8, "eight DDR4-3200 channels"),
  pmus: ICX_PMUS,
  events: {
    "UNC_M_CAS_COUNT.RD": "uncore_imc/event=0x04,umask=0x0f/",
    "UNC_M_CAS_COUNT.WR": "uncore_imc/event=0x04,umask=0x30/",
    ...CHA_HOME_EVENTS,
    ...meshEvents("0x00", PORTS, DEMAND_MASKS),
  },
  metrics: {
    ...imcMetrics(),
    ...CHA_HOME_METRICS,
    ...meshMetrics(PORTS),
    ...torMetrics("CHA", "UNC_CHA", DEMAND_MISSES),
  },
  channelSlots: [{ ...SLOTS, models: [0x6c], lacksGroups: true }, SLOTS],
  kernelFaults: [
    { pmu: "uncore_imc", alias: "cas_count_read", rightConfig: 0x0f04, text: OLD_MASKS },
    { pmu: "uncore_imc", alias: "cas_count_write", rightConfig: 0x3004, text: OLD_MASKS },
    {
      pmu: "uncore_imc",
      wrongBoxCount: 8,
      text: "This kernel lists 8 channel slots in place of 12, so it may miss channels. Use a newer one.",
    },
    INBOUND_SCALE_FAULT,
  ],
};
