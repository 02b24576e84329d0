import { expect, it } from "vitest";
import { pmon, pmonJson } from "../../../test-support/pmon.js";

const SNBEP = ["--platform", "snbep"];

it("encode gives perf_event's words, the register fields and the perf event", () => {
  expect(pmonJson("encode", "UNC_C_TOR_OCCUPANCY.MISS_OPCODE with:opc=DRd", ...SNBEP)).toMatchObject({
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
  expect(pmonJson("encode", "uncore_qpi/drs_data/", ...SNBEP)).toMatchObject({ pmu: "uncore_qpi", config: "0x200802" });
});

it("encode offers no perf event that would count something else", () => {
  expect(pmonJson("encode", "FREQ_TRANS_CYCLES", ...SNBEP)).toMatchObject({
    config: "0x200000",
    perfEvent: null,
    whyNotPerf: expect.stringContaining("ninth"),
  });
});

it("list searches names, Intel's names and descriptions", () => {
  expect(pmonJson("list", "events", "unc_m_cas underfill", ...SNBEP)).toMatchObject([
    {
      name: "iMC.CAS_COUNT.RD_UNDERFILL",
      intelName: "UNC_M_CAS_COUNT.RD_UNDERFILL",
      pmu: "uncore_imc",
      config: "0x204",
    },
  ]);
  const metrics = pmonJson("list", "metrics", ...SNBEP);
  expect([
    metrics.filter(({ own }) => !own).length,
    metrics.filter(({ unsupported }) => unsupported).length,
    metrics.filter(({ published }) => published).length,
  ]).toEqual([82, 3, 6]);
});

it("a dry run prints passes and writes, and does not run the command", () => {
  const { passes } = pmonJson(
    "stat",
    "--dry-run",
    ...SNBEP,
    "-m",
    "LLC_DRD_MISS_PCT,dram.read",
    "--",
    "no-such-program",
  );
  const filters = passes.map(({ writes }) => writes.find(({ address }) => address === "0xd14").value);
  expect(filters.sort()).toEqual(["0x40000", "0x7c0000"]);
  expect(pmon(["stat", "--dry-run", ...SNBEP, "-m", "dram.read"]).stdout).toMatch(
    /program +socket 0-1 +uncore_imc_3 +CTL0 +PCI 0xd8 += 0x400304/,
  );
});

it.skipIf(pmonJson("doctor").platform === "snbep").each([
  ["stat -m iMC.PCT_REQUESTS_PAGE_HIT -- true", /only for the Xeon E5-2600/],
  ["stat --backend direct -m dram.read -- true", /only the Xeon E5-2600/],
  ["run --backend direct", /only the Xeon E5-2600/],
])("on another processor, pmon %s is refused", (line, message) => {
  expect(pmon(line.split(" "))).toMatchObject({ status: 3, stdout: "", stderr: expect.stringMatching(message) });
});
