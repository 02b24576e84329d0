import type { Host } from "./run-file/index.js";

/** For a host with no Linux to ask, such as a recorded or a simulated one. */
export const UNKNOWN_SETTINGS: Host["settings"] = {
  transparentHugePages: null,
  governor: null,
  cpuQuota: null,
  numaBalancing: null,
  perfEventParanoid: null,
};
