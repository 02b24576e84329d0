import type { MetricDefinition } from "../../uncore/definitions.js";
import { bytes, fraction } from "./common.js";

export const HA_METRICS: MetricDefinition[] = [
  fraction(
    "PCT_CYCLES_BL_FULL",
    "TxR_BL_CYCLES_FULL.ALL / SAMPLE_INTERVAL",
    "Share of cycles with the queue for the data ring full",
  ),
  fraction("PCT_CYCLES_CONFLICT", "CONFLICT_CYCLES.CONFLICT / SAMPLE_INTERVAL", "Share of cycles spent on conflicts"),
  fraction(
    "PCT_CYCLES_D2C_DISABLED",
    "DIRECT2CORE_CYCLES_DISABLED / SAMPLE_INTERVAL",
    "Share of cycles with sending straight to cores off",
  ),
  fraction("PCT_RD_REQUESTS", "REQUESTS.READS / (REQUESTS.READS + REQUESTS.WRITES)", "Share of requests that read"),
  fraction("PCT_WR_REQUESTS", "REQUESTS.WRITES / (REQUESTS.READS + REQUESTS.WRITES)", "Share of requests that write"),
];

const timeIn = (name: string, event: string, state: string, caveat?: string): MetricDefinition =>
  fraction(`PCT_CYCLES_${name}`, `${event} / SAMPLE_INTERVAL`, `Share of DRAM cycles ${state}`, { caveat });

export const IMC_METRICS: MetricDefinition[] = [
  bytes("MEM_BW_READS", "CAS_COUNT.RD * 64", "Bytes read from DRAM", {
    measures: "dram.read",
    caveat: "Includes the reads that partial writes cause.",
  }),
  bytes("MEM_BW_WRITES", "CAS_COUNT.WR * 64", "Bytes written to DRAM", { measures: "dram.write" }),
  bytes("MEM_BW_TOTAL", "MEM_BW_READS + MEM_BW_WRITES", "Bytes read from and written to DRAM", {
    measures: "dram.total",
  }),
  timeIn("CRITICAL_THROTTLE", "POWER_CRITICAL_THROTTLE_CYCLES", "stopped for heat"),
  timeIn("DLOFF", "POWER_CHANNEL_DLLOFF", "in slow-exit power-down"),
  timeIn("DRAM_RANKx_IN_CKE", "POWER_CKE_CYCLES.RANKx", "with rank x's clock enabled"),
  timeIn("DRAM_RANKx_IN_THR", "POWER_THROTTLE_CYCLES.RANKx", "with rank x throttled"),
  timeIn(
    "PPD",
    "POWER_CHANNEL_PPD",
    "in precharge power-down",
    "The event can add 4 in a cycle, so the result may exceed 1.",
  ),
  timeIn(
    "SELF_REFRESH",
    "POWER_SELF_REFRESH",
    "in self-refresh",
    "It misses package C3 and C6, where the controller's clock stops.",
  ),
  fraction("PCT_RD_REQUESTS", "RPQ_INSERTS / (RPQ_INSERTS + WPQ_INSERTS)", "Share of requests that read"),
  fraction("PCT_WR_REQUESTS", "WPQ_INSERTS / (RPQ_INSERTS + WPQ_INSERTS)", "Share of requests that write"),
  fraction(
    "PCT_REQUESTS_PAGE_EMPTY",
    "(ACT_COUNT - PRE_COUNT.PAGE_MISS) / (CAS_COUNT.RD + CAS_COUNT.WR)",
    "Share of accesses that find no page open",
  ),
  fraction(
    "PCT_REQUESTS_PAGE_MISS",
    "PRE_COUNT.PAGE_MISS / (CAS_COUNT.RD + CAS_COUNT.WR)",
    "Share of accesses that find another page open",
  ),
  fraction(
    "PCT_REQUESTS_PAGE_HIT",
    "1 - (PCT_REQUESTS_PAGE_EMPTY + PCT_REQUESTS_PAGE_MISS)",
    "Share of accesses that find their page open",
  ),
];
