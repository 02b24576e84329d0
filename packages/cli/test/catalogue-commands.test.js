import { inspectHost } from "@pmon-bench/hw-driver";
import { expect, it } from "vitest";
import { jsonInProcess, pmon, pmonJson } from "../../../test-support/pmon.js";

const SNBEP = ["--platform", "snbep"];

it("encode prints the register fields and the perf event", () => {
  const { stdout } = pmon(["encode", "UNC_C_TOR_OCCUPANCY.MISS_OPCODE with:opc=DRd", ...SNBEP]);
  expect(stdout).toMatch(/CTL +0x400336 +ev_sel=0x36 umask=0x3 en=0x1/);
  expect(stdout).toMatch(/perf stat -e +uncore_cbox.event=0x36,umask=0x3,filter_opc=0x182/);
});

it("list gives each event's names, PMU and config as JSON", () => {
  expect(pmonJson("list", "events", "unc_m_cas underfill partial", ...SNBEP)).toMatchObject([
    {
      name: "iMC.CAS_COUNT.RD_UNDERFILL",
      intelName: "UNC_M_CAS_COUNT.RD_UNDERFILL",
      pmu: "uncore_imc",
      config: "0x204",
    },
  ]);
});

it("a dry run prints the register writes, and does not run the command", () => {
  expect(pmon(["stat", "--dry-run", ...SNBEP, "-m", "dram.read", "--", "no-such-program"])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/program +socket 0-1 +uncore_imc_3 +CTL0 +PCI 0xd8 += 0x400304/),
  });
});

it.skipIf(inspectHost().platform?.catalogue).each([
  ["stat -m iMC.PCT_REQUESTS_PAGE_HIT -- true", /only for the Xeon E5-2600/],
  ["run --backend direct", /only the Xeon E5-2600/],
])("on another processor, pmon %s is refused", (line, message) => {
  expect(pmon(line.split(" "))).toMatchObject({ status: 3, stdout: "", stderr: expect.stringMatching(message) });
});

it("stat --dry-run leaves out what stat would, and shows the turns that pmon makes itself", async () => {
  const absent = await jsonInProcess(["stat", "--dry-run", "-e", "page-faults", "-e", "uncore_upi_99/event=1/"]);
  expect(absent).toMatchObject({
    status: 0,
    throughout: ["page-faults"],
    warnings: [expect.stringContaining("upi_99")],
  });

  // Intel allows these only on counters 2 and 3.
  const events = [1, 2, 4].map((umask) => `uncore_iio/event=0xc1,umask=${umask}/`);
  const { throughout, turns } = await jsonInProcess(["stat", "--dry-run", "--platform", "gnr", "-e", events.join()]);
  expect(throughout).toEqual([]);
  expect(turns.map((turn) => turn.filter(({ name }) => events.includes(name)).length).sort()).toEqual([1, 2]);
});
