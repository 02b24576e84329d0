// Engineers search for the terms of Intel's guide and of perf, which an event's name often abbreviates.
import { expect, it } from "vitest";
import { listEvents, listMetrics } from "../src/list.ts";

const LISTS = { events: listEvents, metrics: listMetrics };

it.each([
  ["events", "activate", "iMC.ACT_COUNT"],
  ["events", "precharge page miss", "iMC.PRE_COUNT.PAGE_MISS"],
  ["events", "refresh command", "iMC.DRAM_REFRESH.HIGH"],
  ["events", "CAS command write-major", "iMC.CAS_COUNT.WR_WMM"],
  ["events", "read pending queue", "iMC.RPQ_OCCUPANCY"],
  ["events", "flit transmit", "QPI.TxL_FLITS_G0.DATA"],
  ["events", "snoop probe ingress", "CBo.RxR_INSERTS.IPQ"],
  ["events", "L3 writeback", "CBo.LLC_VICTIMS.M_STATE"],
  ["events", "C-state", "PCU.POWER_STATE_OCCUPANCY.CORES_C6"],
  ["metrics", "memory bandwidth", "iMC.MEM_BW_TOTAL"],
  ["metrics", "row buffer hit", "iMC.PCT_REQUESTS_PAGE_HIT"],
  ["metrics", "LLC remote latency", "CBo.AVG_TOR_DRD_REM_MISS_LATENCY"],
])('list %s "%s" finds %s', async (kind, pattern, name) => {
  const entries = await LISTS[kind]({ pattern, platform: "snbep" });
  expect(entries.map((entry) => entry.name)).toContain(name);
});
