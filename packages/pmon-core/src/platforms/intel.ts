// What Intel's servers have in common.
import type { PlatformMetric } from "../metrics.js";
import { WIDEST_RULES } from "../traffic-rules.js";
import { type Platform, dramMetrics } from "./definition.js";

export const INTEL = {
  vendor: "GenuineIntel",
  family: 6,
  rules: { ...WIDEST_RULES, writeAllocate: "always" },
} as const;

export const CONTROL = {
  event: "config:0-7",
  umask: "config:8-15",
  edge: "config:18",
  inv: "config:23",
  thresh: "config:24-31",
};

const UNDERFILL = { caveat: "Includes the reads that partial writes cause." };

export function imcMetrics(reads = "UNC_M_CAS_COUNT.RD", writes = "UNC_M_CAS_COUNT.WR"): Platform["metrics"] {
  return dramMetrics("iMC", `${reads} * 64`, `${writes} * 64`, UNDERFILL);
}

/** DRAM traffic as counted by the box in front of the memory controllers: the HA, CHA or B2CMI. */
export function homeMetrics(box: string, reads: string, writes: string): Platform["metrics"] {
  return {
    [`${box}.IMC_READ_BYTES`]: {
      formula: `${reads} * 64`,
      crossChecks: "dram.read",
      unit: "bytes",
      description: "Bytes of read requests to the memory controllers",
    },
    [`${box}.IMC_WRITE_BYTES`]: {
      formula: `${writes} * 64`,
      crossChecks: "dram.write",
      unit: "bytes",
      description: "Bytes of write requests to the memory controllers",
    },
  };
}

/** `misses` gives the end of the two events' names for all, local and remote misses. */
export function torLatencies(
  box: string,
  prefix: string,
  misses: { all: string; local: string; remote: string },
  ofHomes: Partial<PlatformMetric> = {},
): Platform["metrics"] {
  const latency = (scope: keyof typeof misses): PlatformMetric => ({
    formula: `${prefix}_TOR_OCCUPANCY.${misses[scope]} / ${prefix}_TOR_INSERTS.${misses[scope]} / (${prefix}_CLOCKTICKS / BOXES(${prefix}_CLOCKTICKS)) * SECONDS * 1e9`,
    measures: "miss.latency",
    misses: scope,
    description: `Mean latency of ${scope} LLC read misses at the ${box}, in ns`,
    caveat: "It covers only the time in the table of requests (TOR), which is less than the load-to-use latency.",
  });
  return {
    [`${box}.MISS_LATENCY_NS`]: latency("all"),
    [`${box}.LOCAL_MISS_LATENCY_NS`]: { ...latency("local"), ...ofHomes },
    [`${box}.REMOTE_MISS_LATENCY_NS`]: { ...latency("remote"), ...ofHomes },
  };
}

export const AT_HOME = { caveat: "It is counted at the home socket, which holds the memory." };
