import { type Platform, dramPeak } from "./definition.js";
import {
  CHA_HOME_EVENTS,
  CHA_HOME_METRICS,
  TOR_OCCUPANCY_ON_0,
  iioPmu,
  meshEvents,
  meshMetrics,
  singlePorts,
} from "./intel-mesh.js";
import { CONTROL, INTEL, imcMetrics, torLatencies } from "./intel.js";

const PORTS = singlePorts(4);
const FILTERS = {
  tid: "0-8",
  state: "17-26",
  rem: "32",
  loc: "33",
  all_op: "35",
  nm: "36",
  not_nm: "37",
  opc0: "41-50",
  opc1: "51-60",
  nc: "62",
};
const filterFormats = Object.fromEntries(
  Object.entries(FILTERS).map(([name, bits]) => [`filter_${name}`, `config1:${bits}`]),
);

export const skx: Platform = {
  ...INTEL,
  name: "skx",
  title: "Xeon Scalable (Skylake-SP)",
  codeName: "Skylake",
  sinceLinux: "4.9",
  models: [0x55],
  steppings: [0, 4],
  peaks: dramPeak(128, "six DDR4-2666 channels"),
  pmus: {
    uncore_cha: {
      formats: { ...CONTROL, tid_en: "config:19", ...filterFormats },
      onlyOn: TOR_OCCUPANCY_ON_0,
      sharesFilter: true,
    },
    uncore_iio: iioPmu(8),
    uncore_imc: { formats: CONTROL },
    uncore_upi: { formats: { ...CONTROL, umask: "config:8-15,32-43,45-55" } },
  },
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
    ...torLatencies("CHA", "UNC_CHA", {
      all: "IA_MISS:filter1=0x40433",
      local: "IA_MISS:filter1=0x40432",
      remote: "IA_MISS:filter1=0x40431",
    }),
  },
};
