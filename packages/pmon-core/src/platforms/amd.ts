// What AMD's servers have in common.
import type { PlatformMetric } from "../metrics.js";
import { hex } from "../perf/bit-layout.js";
import { type Platform, dramMetrics } from "./definition.js";

export const AMD = {
  vendor: "AuthenticAMD",
  rules: { writeAllocate: "always", adjacentLine: true, directoryWrites: false, ddio: false },
  unconfirmedRules: ["adjacentLine", "directoryWrites", "ddio"],
} as const;

const EVENT = { event: "config:0-7", umask: "config:8-15" };

export const OLD_FABRIC = { formats: { ...EVENT, event: "config:0-7,32-35,59-60" } };
export const l3Pmu = (masks: Record<string, string>): NonNullable<Platform["pmus"]>[string] => ({
  formats: { ...EVENT, ...masks },
  counters: 6,
});
export const L3 = l3Pmu({
  coreid: "config:42-44",
  enallslices: "config:46",
  enallcores: "config:47",
  sliceid: "config:48-50",
  threadmask: "config:56-57",
});

/** From Zen 4 on. */
export const NEW_PMUS: Platform["pmus"] = {
  amd_df: { formats: { event: "config:0-7,32-37", umask: "config:8-15,24-27" }, counters: 16 },
  amd_l3: L3,
  amd_umc: { formats: { event: "config:0-7", rdwrmask: "config:8-9" }, sinceLinux: "6.7" },
};

/** The data fabric (DF) has an event for each channel, xGMI link or root complex, 0x40 apart. This sums them, under each unit mask. */
export function fabricSum(first: number, count: number, ...umasks: number[]): string {
  const events = umasks.flatMap((umask) =>
    Array.from({ length: count }, (_, index) => `amd_df/event=${hex(first + 0x40 * index)},umask=${hex(umask)}/`),
  );
  return `(${events.join(" + ")})`;
}

export const UMC_EVENTS = {
  "umc_cas_cmd.rd": "amd_umc/event=0x0a,rdwrmask=1/",
  "umc_cas_cmd.wr": "amd_umc/event=0x0a,rdwrmask=2/",
};
export const UMC_METRICS = dramMetrics("UMC", "umc_cas_cmd.rd * 64", "umc_cas_cmd.wr * 64");

export function dmaMetrics(rootComplexes: number): Platform["metrics"] {
  return {
    "DF.PCIE_WRITE_BYTES": {
      formula: `${fabricSum(0x81f, rootComplexes, 0x7ff, 0xbff)} * 64`,
      measures: "dma.toHost",
      description: "Bytes that PCIe devices write to memory (inbound DMA writes)",
    },
    "DF.PCIE_READ_BYTES": {
      formula: `${fabricSum(0x81f, rootComplexes, 0x7fe, 0xbfe)} * 64`,
      measures: "dma.fromHost",
      description: "Bytes that PCIe devices read from memory (inbound DMA reads)",
    },
  };
}

/** In units of 10 ns, and not in core clocks as early tables in Linux said. */
export function sampledLatency(umask: number, rest: Partial<PlatformMetric> = {}): PlatformMetric {
  const event = (code: string): string =>
    `(amd_l3/event=${code},umask=${hex(umask)},enallcores=1,enallslices=1,sliceid=3,threadmask=3/)`;
  return {
    formula: `10 * ${event("0xac")} / ${event("0xad")}`,
    measures: "miss.latency",
    description: "Mean latency of L3 (LLC) misses, in ns",
    caveat: "The hardware samples only some of the L3 misses.",
    ...rest,
  };
}

/** Zen 2 and 3. Their fabric cannot tell reads from writes. */
export function oldMetrics(requestMask: string): Platform["metrics"] {
  return {
    "DF.MEM_BW_TOTAL": {
      formula: `${fabricSum(0x07, 8, 0x38)} * 64`,
      measures: "dram.total",
      description: "Bytes read from and written to DRAM",
      caveat: "AMD calls it approximate, and documents it only for NPS1, which is one NUMA node per socket.",
    },
    "DF.DATA_TO_XGMI": {
      formula: `${fabricSum(0x7c7, 4, 0x02)} * 32`,
      measures: "link.data",
      description: "Data bytes sent on the xGMI links",
      unconfirmed: "Linux and LIKWID give different codes for Zen 2's xGMI links. These are Linux's.",
    },
    "L3.MISS_LATENCY_NS": {
      formula: `16 * (amd_l3/event=0x90/) / (amd_l3/event=0x9a,umask=${requestMask}/) / (cycles / task-clock)`,
      measures: "miss.latency",
      description: "Mean latency of L3 (LLC) misses, in ns",
      unconfirmed: "The L3 clock is assumed to run at the frequency of the counted threads.",
    },
  };
}
