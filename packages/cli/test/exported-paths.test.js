import { join } from "node:path";
import { usablePerfmon } from "@pmon-bench/library/standing-paths";
import { afterEach, expect, it, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { twoSocketFiles } from "../../../test-support/hosts.js";
import { pmonInProcess } from "../../../test-support/pmon.js";

afterEach(() => vi.unstubAllEnvs());

const EVENTS = JSON.stringify([{ Unit: "iMC", EventName: "UNC_M_MINE", EventCode: "0x21", UMask: "0x01" }]);
const checkout = (events = EVENTS) => folderWith({ "SPR/events/a_uncore.json": events });

it.each([
  ["has nothing for this host", checkout, ["encode", "page-faults"], /^$/],
  ["has nothing for the platform", checkout, ["list", "metrics", "--platform", "zen4"], /^$/],
  ["is empty", () => "", ["encode", "page-faults"], /^$/],
  ["is gone", () => join(checkout(), "gone"), ["encode", "page-faults"], /PMON_PERFMON: .*no uncore event files/],
  ["is cut short", () => checkout("["), ["encode", "UNC_M_CAS_COUNT.RD", "--platform", "spr"], /is not JSON/],
])("a PMON_PERFMON that %s stops no command, though --perfmon does", async (_, pathOf, command, warning) => {
  const path = pathOf();
  vi.stubEnv("PMON_PERFMON", path);
  expect(await pmonInProcess(command)).toMatchObject({ status: 0, stderr: expect.stringMatching(warning) });
  expect((await pmonInProcess([...command, "--perfmon", path])).status).not.toBe(0);
});

it("a sound PMON_PERFMON adds its events", async () => {
  vi.stubEnv("PMON_PERFMON", checkout());
  expect((await pmonInProcess(["encode", "UNC_M_MINE", "--platform", "spr"])).stdout).toContain("0x121");
});

it("of PMON_PLATFORMS, only the files that cannot be loaded are left out", async () => {
  const folder = folderWith({ "a.yaml": "name: [", "b.yaml": "name: mine\nextends: spr\nmodels: [1]\n" });
  vi.stubEnv("PMON_PLATFORMS", `${join(folder, "gone.yaml")}:${folder}`);
  const { status, stdout, stderr } = await pmonInProcess(["list", "platforms", "mine"]);
  expect([status, stdout]).toEqual([0, expect.stringContaining("mine")]);
  expect(stderr).toMatch(/PMON_PLATFORMS: .*gone.yaml.*PMON_PLATFORMS: .*a.yaml/s);
  expect((await pmonInProcess(["list", "platforms", "--platform-file", folder])).status).toBe(2);
});

it("PMON_PERFMON is tried for the host that --root holds, and not for this one", async () => {
  const root = folderWith(twoSocketFiles());
  const mapfile = "Family-model,Version,Filename,EventType\nGenuineIntel-6-2D,V1,/JKT/events/a_uncore.json,uncore,,,\n";
  const perfmon = folderWith({ "mapfile.csv": mapfile, "JKT/events/a_uncore.json": EVENTS });
  expect(await usablePerfmon(perfmon, { root })).toEqual({ path: perfmon, faults: [] });
});
