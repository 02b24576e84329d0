import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";
import { LOAD, STORE, fileOf } from "../../../test-support/recorded-runs.js";

it("gives imported verdicts and a report, says that there is no intercept, and saves a run that gives them again", async () => {
  const out = folderWith();
  const formula = ["--formula", "wr * 64", "--measures", "dram.write"];
  const { status, verdicts, reportFile } = await jsonInProcess([
    "validate",
    "--runs",
    fileOf([LOAD, STORE]),
    ...formula,
    "--out",
    out,
  ]);
  expect(status).toBe(0);
  expect(verdicts).toMatchObject([
    {
      verdict: "pass",
      source: "imported",
      slope: expect.closeTo(1, 4),
      reason: expect.stringContaining("no intercept"),
    },
  ]);
  expect(readFileSync(reportFile, "utf8")).toMatch(/imported.*one recorded run.*<svg/s);
  expect((await jsonInProcess(["report", out, "--out", join(out, "again.html")])).verdicts).toEqual(verdicts);
});

it.each([
  [[LOAD], ["--formula", "RD * 64"], /one kernel only \(load\).*at least two kernels/],
  [[LOAD, ["load_sse", 8, 0, { RD: 8 }]], ["--formula", "RD * 64"], /same mix/],
  [
    [STORE, ["update", 32, 32, { WR: 32 }]],
    ["--formula", "WR * 64"],
    /same mix of DRAM reads and writes \(store, update\)/,
  ],
  [[LOAD, STORE], ["--formula", "RDS * 64"], /no event "RDS". Did you mean "RD".*: RD, WR/],
  [[LOAD, STORE], ["--formula", "RD with:umask=3 * 64"], /uses with:/],
  [[LOAD, STORE], ["--formula", "RD * 64 / SECONDS"], /--unit GB\/s/],
  [[LOAD, STORE], ["--formula", "64 * SECONDS"], /counts nothing/],
  [[LOAD, STORE], ["--formula", "RD * 64", "--measures", "link.data"], /cannot test link.data/],
  [[LOAD, STORE], ["--formula", "RD * 64", "--backend", "model"], /--backend has no effect/],
  [[["clload", 8, 0, { RD: 64 }]], ["--formula", "RD * 64"], /not those of whole lines/],
])("bad input %# says what is needed", async (kernels, args, message) =>
  expect(
    await pmonInProcess(["validate", "--runs", fileOf(kernels), "--measures", "dram.read", ...args]),
  ).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  }),
);
