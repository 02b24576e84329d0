// What Intel's servers have in common.
import type { PlatformMetric } from "../metrics.js";
import { WIDEST_RULES } from "../traffic-rules.js";
import { type FilterRule, type Platform, type PmuDesign, dramMetrics } from "./definition.js";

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

/** Turns lists of event codes, by their counters as in "0,1", into the counters of each code. */
export function confine(codesByCounters: Record<string, readonly number[]>): Record<string, number[]> {
  return Object.fromEntries(
    Object.entries(codesByCounters).flatMap(([counters, codes]) =>
      codes.map((code) => [code, counters.split(",").map(Number)]),
    ),
  );
}

/** Whole numbers from `first` to `last`. */
export const span = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, index) => first + index);

/** An event code under each of the unit masks. */
export const under = (code: number, ...umasks: number[]): number[] => umasks.map((umask) => (umask << 8) | code);

export const TID_ENABLE = 1 << 19;

export const UBOX: PmuDesign = {
  formats: { ...CONTROL, thresh: "config:24-28" },
  counters: 2,
  drops: "config:21,29-31",
};

/**
 * The PCU up to Ice Lake. Its four frequency-band events each have a byte of the filter, but from Haswell on Linux masks
 * off all but the first, so only `bands` of them work.
 */
export function pcuPmu(bands: 1 | 4, formats: Record<string, string>): PmuDesign {
  const rules = span(0, 3).map((band): FilterRule => {
    const [fields, events] = [[`filter_band${band}`], [0x0b + band]];
    return band < bands
      ? { fields, events, mask: 0xff, example: [`filter_band${band}=20`, "2 GHz and above"] }
      : { fields, events: [], overlooked: events, mask: 0xff };
  });
  const filters = span(0, 3).map((band) => [`filter_band${band}`, `config1:${8 * band}-${8 * band + 7}`] as const);
  return {
    formats: { ...formats, occ_invert: "config:30", ...Object.fromEntries(filters) },
    drops: "config:8-13,21,29",
    filterRules: rules,
  };
}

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

/** What the table of requests (TOR) tells of LLC read misses. `misses` gives the end of the two events' names for all, local and remote misses. */
export function torMetrics(
  box: string,
  prefix: string,
  misses: { all: string; local: string; remote: string },
  ofHomes: Partial<PlatformMetric> = {},
): Platform["metrics"] {
  const cycles = `(${prefix}_CLOCKTICKS / BOXES(${prefix}_CLOCKTICKS))`;
  const inserts = (scope: keyof typeof misses): string => `${prefix}_TOR_INSERTS.${misses[scope]}`;
  const share = (scope: "local" | "remote"): PlatformMetric => ({
    formula: `${inserts(scope)} / (${inserts("local")} + ${inserts("remote")})`,
    measures: `miss.${scope}Share`,
    description: `Fraction of LLC read misses that go to ${scope} memory`,
    ...ofHomes,
  });
  const latency = (scope: keyof typeof misses): PlatformMetric => ({
    formula: `${prefix}_TOR_OCCUPANCY.${misses[scope]} / ${inserts(scope)} / ${cycles} * SECONDS * 1e9`,
    measures: "miss.latency",
    misses: scope,
    description: `Mean latency of ${scope} LLC read misses at the ${box}, in ns`,
    caveat: "It covers only the time in the table of requests (TOR), which is less than the load-to-use latency.",
  });
  return {
    [`${box}.MISS_LATENCY_NS`]: latency("all"),
    [`${box}.LOCAL_MISS_LATENCY_NS`]: { ...latency("local"), ...ofHomes },
    [`${box}.REMOTE_MISS_LATENCY_NS`]: { ...latency("remote"), ...ofHomes },
    [`${box}.LOCAL_MISS_SHARE`]: share("local"),
    [`${box}.REMOTE_MISS_SHARE`]: share("remote"),
    [`${box}.MISSES_IN_FLIGHT`]: {
      formula: `${prefix}_TOR_OCCUPANCY.${misses.all} / ${cycles}`,
      measures: "miss.inFlight",
      description: "Mean number of LLC read misses in flight (memory-level parallelism)",
    },
  };
}

export const AT_HOME = { caveat: "It is counted at the home socket, which holds the memory." };
