import { type Platform, dramPeak } from "./definition.js";
import { SKX_PMUS } from "./intel-mesh-pmus.js";
import { CHA_HOME_EVENTS, CHA_HOME_METRICS, meshEvents, meshMetrics, singlePorts } from "./intel-mesh.js";
import { INTEL, imcMetrics, torMetrics } from "./intel.js";

const PORTS = singlePorts(4);

export const skx: Platform = {
  ...INTEL,
  name: "skx",
  title: "Xeon Scalable (Skylake-SP)",
  codeName: "Skylake",
  sinceLinux: "4.9",
  models: [0x55],
  steppings: [0, 4],
  peaks: dramPeak(128, "six DDR4-2666 channels"),
  pmus: SKX_PMUS,
  events: {
    "UNC_M_CAS_COUNT.RD": "uncore_imc/event=0x04,umask=0x03/",
    "UNC_M_CAS_COUNT.WR": "uncore_imc/event=0x04,umask=0x0c/",
    ...CHA_HOME_EVENTS,
    ...meshEvents("0x00", PORTS, { IA_MISS: "0x21" }),
  },
  metrics: {
    ...imcMetrics(),
    ...CHA_HOME_METRICS,
    ...meshMetrics(PORTS),
    ...torMetrics("CHA", "UNC_CHA", {
      all: "IA_MISS:filter1=0x40433",
      local: "IA_MISS:filter1=0x40432",
      remote: "IA_MISS:filter1=0x40431",
    }),
  },
};
