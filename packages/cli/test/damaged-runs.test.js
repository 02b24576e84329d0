import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { jsonInProcess } from "../../../test-support/pmon.js";
import { loadedStep, sampleRun } from "../../../test-support/runs.js";

const CURVE = loadedStep({
  1: [
    [0, 64],
    [39, 64],
    [79.5, 128],
  ],
});
const RUN = JSON.stringify({ ...sampleRun(), steps: [...sampleRun().steps, CURVE] });

function rack() {
  const cwd = folderWith({
    "rack/good/run.json": RUN,
    "rack/cut/run.json": RUN.slice(0, 500),
    "rack/garbled/problem.txt": Buffer.from([0xc3, 0x28]),
    "rack/linked/job.log": "",
  });
  symlinkSync("gone", join(cwd, "rack/linked/run.json"));
  return (...args) => jsonInProcess(args, { cwd });
}

it.each([
  [["plan", "rack"], { status: 3, plans: [{ run: "rack/good/run.json" }] }],
  [["report", "rack", "--baseline", "rack/good"], { status: 3, groups: [{ servers: ["good"] }] }],
])("pmon %j goes on without the runs that cannot be read, and names them", async (args, expected) => {
  const result = await rack()(...args);
  expect(result).toMatchObject({ ...expected, stderr: expect.stringContaining("rack/cut/run.json is not JSON") });
  expect(result.absent.map(({ label }) => label).sort()).toEqual(["cut", "garbled", "linked"]);
});

it("a damaged run that is the only one asked for is bad input", async () =>
  expect(await rack()("plan", "rack/cut")).toMatchObject({ status: 2 }));

it("--resume passes over a damaged run under pmon-results", async () => {
  const cwd = folderWith({
    "pmon-results/1/run.json": JSON.stringify({ ...sampleRun(), unfinished: "Cut." }),
    "pmon-results/2/run.json": "",
    "other.yaml": "steps: [{ measure: latency, to: 8KiB }]",
  });
  const { stderr } = await jsonInProcess(["run", "other.yaml", "--backend", "model", "--resume"], { cwd });
  expect(stderr).toMatch(/pmon-results.2 is passed over.*pmon-results.1.run.json is of other experiments/s);
});
