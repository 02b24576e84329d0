import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { memoryChannelFiles, twoSocketFiles } from "../../../test-support/hosts.js";
import { doctor } from "../src/doctor.ts";
import { planCounters } from "../src/dry-run.ts";
import { encodeEvent } from "../src/encode.ts";
import { listEvents, listMetrics } from "../src/list.ts";

const SNBEP = { platform: "snbep" };

it("encode gives perf_event's words, the register fields and the perf event", async () => {
  expect(await encodeEvent("UNC_C_TOR_OCCUPANCY.MISS_OPCODE with:opc=DRd", SNBEP)).toMatchObject({
    pmu: "uncore_cbox",
    config: "0x336",
    config1: "0xc1000000",
    config2: "0x0",
    counters: [0],
    bits: 44,
    perfEvent: "uncore_cbox/event=0x36,umask=0x3,filter_opc=0x182/",
    registers: [
      { name: "CTL", value: "0x400336", fields: { ev_sel: "0x36", umask: "0x3", en: "0x1" } },
      { name: "Cn_MSR_PMON_BOX_FILTER", value: "0xc1000000", fields: { opc: "0x182" } },
    ],
  });
  expect(await encodeEvent("uncore_qpi/drs_data/", SNBEP)).toMatchObject({ pmu: "uncore_qpi", config: "0x200802" });
});

it("encode offers no perf event that would count something else", async () => {
  expect(await encodeEvent("FREQ_TRANS_CYCLES", SNBEP)).toMatchObject({
    config: "0x200000",
    perfEvent: null,
    whyNotPerf: expect.stringContaining("ninth"),
  });
});

it("list searches names, Intel's names and descriptions", async () => {
  expect(await listEvents({ ...SNBEP, pattern: "unc_m_cas underfill partial" })).toMatchObject([
    {
      name: "iMC.CAS_COUNT.RD_UNDERFILL",
      intelName: "UNC_M_CAS_COUNT.RD_UNDERFILL",
      pmu: "uncore_imc",
      config: "0x204",
    },
  ]);
  const metrics = await listMetrics(SNBEP);
  expect([
    metrics.filter(({ own }) => !own).length,
    metrics.filter(({ unsupported }) => unsupported).length,
    metrics.filter(({ published }) => published).length,
  ]).toEqual([82, 3, 6]);
});

it("list finds an event by the term for what it counts", async () => {
  const found = await listEvents({ ...SNBEP, pattern: "activate" });
  expect(found.map(({ name }) => name)).toContain("iMC.ACT_COUNT");
});

it.each([
  ["spr", "upi sent", "UPI.DATA_TO_UPI"],
  ["zen4", "xgmi link.data", "DF.DATA_TO_XGMI"],
  ["snbep", "dram.write imc bandwidth", "iMC.MEM_BW_WRITES"],
])("on %s, a search of the metrics for %j finds %s", async (platform, pattern, name) => {
  expect(await listMetrics({ platform, pattern })).toMatchObject([{ name }]);
});

it("every countable metric of the E5-2600 has a test, or says why it has none", async () => {
  const metrics = (await listMetrics(SNBEP)).filter(({ unsupported }) => unsupported === null);
  expect(metrics.filter(({ strength, untested }) => strength === null && !untested)).toEqual([]);
  const shown = (name) => metrics.find((metric) => metric.name === name);
  expect(["iMC.PCT_RD_REQUESTS", "iMC.PCT_REQUESTS_PAGE_HIT", "PCU.CYC_FREQ_OS_LTD"].map(shown)).toMatchObject([
    { strength: "exact", notes: expect.arrayContaining(["Measures dram.readShare (exact test)."]) },
    { strength: "relational", notes: expect.arrayContaining([expect.stringMatching(/no proof: chase < stream/)]) },
    { strength: "bounds", notes: expect.arrayContaining(["Bounds test only, which is no proof: 0 to 1."]) },
  ]);
});

it("encode gives a node filter for the chosen socket, and refuses a socket that does not exist", async () => {
  const encode = (socket) => encodeEvent("TOR_INSERTS.NID_ALL with:nid=my_node", { ...SNBEP, socket });
  expect([(await encode(0)).config1, (await encode(1)).config1]).toEqual(["0x400", "0x800"]);
  await expect(encode(9)).rejects.toThrow(/no socket 9/);
});

it("a dry run gives each pass its own filter value", async () => {
  const { passes } = await planCounters({ ...SNBEP, metrics: ["LLC_DRD_MISS_PCT,dram.read"] });
  const filters = passes.map(({ writes }) => writes.find(({ address }) => address === "0xd14").value);
  expect(filters.sort()).toEqual(["0x40000", "0x7c0000"]);
});

it("a dry run without register definitions leaves the events to the kernel", async () => {
  expect(await planCounters({ platform: "spr", metrics: ["dram.read"] })).toMatchObject({
    passes: [],
    throughout: [{ name: "UNC_M_CAS_COUNT.RD", perfEvent: "uncore_imc/event=0x05,umask=0xcf/" }],
  });
});

it("doctor finds the memory controllers in a copy of a host's files", async () => {
  const root = folderWith({ ...twoSocketFiles(), ...memoryChannelFiles(0), ...memoryChannelFiles(1) });
  const { host, checks } = await doctor({ root });
  expect(host.platform).toBe("snbep");
  expect(checks[0]).toMatchObject({ available: true, detail: expect.stringContaining("from 2 PMUs") });
  expect(checks.find(({ name }) => name.includes("QPI.DATA_FROM_QPI")).detail).toContain("no uncore_qpi PMU");
});
