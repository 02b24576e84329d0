import type { Condition } from "../../relations.js";
import type { MetricDefinition } from "../../uncore/definitions.js";
import { bytes, fraction, shareOfCycles } from "./common.js";

export const HA_METRICS: MetricDefinition[] = [
  shareOfCycles(
    "PCT_CYCLES_BL_FULL",
    "TxR_BL_CYCLES_FULL.ALL",
    "Fraction of cycles with the HA's egress queue to the data (BL) ring full",
  ),
  shareOfCycles(
    "PCT_CYCLES_CONFLICT",
    "CONFLICT_CYCLES.CONFLICT",
    "Fraction of cycles spent resolving coherence conflicts",
  ),
  shareOfCycles(
    "PCT_CYCLES_D2C_DISABLED",
    "DIRECT2CORE_CYCLES_DISABLED",
    "Fraction of cycles with Direct2Core (D2C) disabled",
  ),
  fraction(
    "PCT_RD_REQUESTS",
    "REQUESTS.READS / (REQUESTS.READS + REQUESTS.WRITES)",
    "Fraction of requests that are reads",
    { measures: "dram.readShare" },
  ),
  fraction(
    "PCT_WR_REQUESTS",
    "REQUESTS.WRITES / (REQUESTS.READS + REQUESTS.WRITES)",
    "Fraction of requests that are writes",
    { measures: "dram.writeShare" },
  ),
];

const timeIn = (name: string, event: string, state: string, rest?: Partial<MetricDefinition>): MetricDefinition =>
  shareOfCycles(`PCT_CYCLES_${name}`, event, `Fraction of DRAM cycles ${state}`, rest);

/** A CAS command finds its page open, another page open, or none, so the three shares sum to 1. */
function pageState(state: string, ordering: Condition[], unless: string): Partial<MetricDefinition> {
  const others = ["HIT", "MISS", "EMPTY"].filter((other) => other !== state);
  const equals = ["1", ...others.map((other) => `iMC.PCT_REQUESTS_PAGE_${other}`)].join(" - ");
  return { relations: { ordering, equals, bounds: [0, 1], under: ["copy"], unless } };
}

export const IMC_METRICS: MetricDefinition[] = [
  bytes("MEM_BW_READS", "CAS_COUNT.RD * 64", "Bytes read from DRAM, for memory read bandwidth", {
    measures: "dram.read",
    caveat: "Includes the reads that partial writes cause.",
  }),
  bytes("MEM_BW_WRITES", "CAS_COUNT.WR * 64", "Bytes written to DRAM, for memory write bandwidth", {
    measures: "dram.write",
  }),
  bytes(
    "MEM_BW_TOTAL",
    "MEM_BW_READS + MEM_BW_WRITES",
    "Bytes read from and written to DRAM, for total memory bandwidth",
    {
      measures: "dram.total",
    },
  ),
  timeIn("CRITICAL_THROTTLE", "POWER_CRITICAL_THROTTLE_CYCLES", "in critical thermal throttling"),
  timeIn("DLOFF", "POWER_CHANNEL_DLLOFF", "in slow-exit power-down (DLL off)"),
  timeIn("DRAM_RANKx_IN_CKE", "POWER_CKE_CYCLES.RANKx", "with rank x's clock enable (CKE) asserted"),
  timeIn("DRAM_RANKx_IN_THR", "POWER_THROTTLE_CYCLES.RANKx", "with rank x throttled"),
  timeIn("PPD", "POWER_CHANNEL_PPD", "in precharge power-down (PPD)", {
    caveat: "The event can add 4 in a cycle, so the result may exceed 1.",
    relations: { bounds: [0, 4] },
  }),
  timeIn("SELF_REFRESH", "POWER_SELF_REFRESH", "in self-refresh", {
    caveat: "It misses package C3 and C6, where the controller's clock stops.",
  }),
  fraction("PCT_RD_REQUESTS", "RPQ_INSERTS / (RPQ_INSERTS + WPQ_INSERTS)", "Fraction of requests that are reads", {
    measures: "dram.readShare",
  }),
  fraction("PCT_WR_REQUESTS", "WPQ_INSERTS / (RPQ_INSERTS + WPQ_INSERTS)", "Fraction of requests that are writes", {
    measures: "dram.writeShare",
  }),
  fraction(
    "PCT_REQUESTS_PAGE_EMPTY",
    "(ACT_COUNT - PRE_COUNT.PAGE_MISS) / (CAS_COUNT.RD + CAS_COUNT.WR)",
    "Page empty rate: the fraction of CAS commands whose bank has no page (row) open",
    pageState(
      "EMPTY",
      ["stream", "chase"],
      "the BIOS sets a closed-page policy, or one that never closes an idle page",
    ),
  ),
  fraction(
    "PCT_REQUESTS_PAGE_MISS",
    "PRE_COUNT.PAGE_MISS / (CAS_COUNT.RD + CAS_COUNT.WR)",
    "Page miss rate: the fraction of CAS commands whose bank has another page open (a row buffer conflict)",
    pageState(
      "MISS",
      ["stream", "parallel-chase"],
      "the memory controller closes pages early, as a closed-page or adaptive policy does",
    ),
  ),
  fraction(
    "PCT_REQUESTS_PAGE_HIT",
    "1 - (PCT_REQUESTS_PAGE_EMPTY + PCT_REQUESTS_PAGE_MISS)",
    "Page hit rate: the fraction of CAS commands whose page is already open (a row buffer hit)",
    pageState("HIT", ["chase", "stream"], "the BIOS sets a closed-page policy"),
  ),
];
