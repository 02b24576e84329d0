import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { folderWith } from "../test-support/files.js";
import { PMON, installed, pmon, pmonInProcess } from "../test-support/pmon.js";

const experiment = (seconds) => `steps:
  - { measure: latency, modes: random, to: 8KiB, seconds: 0.005 }
  - { measure: bandwidth, kernels: load, threads: 1, size: 8MiB, seconds: ${seconds}, samples: 400, tuneSeconds: 0.01 }
`;
const RUN = ["run", "two.yaml", "--out", "out"];
const saved = (cwd) => JSON.parse(readFileSync(join(cwd, "out/run.json"), "utf8"));

/** The first step survived and draws as partial, and --resume adds the second and nothing else. */
async function expectRecovery(cwd) {
  const before = saved(cwd);
  expect([before.steps.length, typeof before.unfinished]).toEqual([1, "string"]);
  expect((await pmonInProcess(["report", "out"], { cwd })).status).toBe(0);
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).toMatch(/This run is partial.*Latency and cache levels/s);
  expect((await pmonInProcess(RUN, { cwd })).status).toBe(2);

  expect((await pmonInProcess([...RUN, "--resume"], { cwd })).status).toBe(0);
  expect(saved(cwd).steps).toEqual([before.steps[0], expect.objectContaining({ type: "bandwidth" })]);
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).not.toContain("partial");
  expect(readdirSync(join(cwd, "out")).sort()).toEqual(["report.html", "run.json"]);
}

/** Runs the experiment, with a worker that does `deed` as soon as it has a job after the whole first step was saved. */
function runWithWorkerThat(deed) {
  const hook = `const { notify, wait } = Atomics, fs = require("node:fs");
if (!require("node:worker_threads").isMainThread) Atomics.notify = (...args) => {
  if (fs.existsSync("out/run.json") && !fs.readFileSync("out/run.json", "utf8").includes('"pending"')) { ${deed}; }
  return notify(...args);
};`;
  const cwd = folderWith({ "two.yaml": experiment(0.04), "hook.cjs": hook });
  return { cwd, result: pmon(RUN, { cwd, env: { ...process.env, NODE_OPTIONS: "--require ./hook.cjs" } }) };
}

it.each([
  ["SIGINT", /Kept 1 step/],
  ["SIGKILL", /^(?!.*Kept)/s],
])("after %s, the finished step is kept and the run can be completed", async (signal, message) => {
  const { cwd, result } = runWithWorkerThat(
    `process.kill(process.pid, "${signal}"); wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)`,
  );
  expect(result).toMatchObject({ status: null, signal, stderr: expect.stringMatching(message) });
  await expectRecovery(cwd);
});

it("Ctrl-C ends a native kernel that had an hour to go", async () => {
  const cwd = folderWith({ "two.yaml": experiment(3600).replace("samples: 400", "samples: 1") });
  const child = spawn(PMON, RUN, { cwd, stdio: "ignore" });
  const ended = once(child, "exit");
  await vi.waitFor(() => expect(existsSync(join(cwd, "out/run.json"))).toBe(true), { timeout: 60_000, interval: 10 });
  await new Promise((resolve) => setTimeout(resolve, 1000));
  child.kill("SIGINT");
  expect(await ended).toEqual([null, "SIGINT"]);
});

it("a worker's crash costs one point, and a new worker measures the next", async () => {
  // Each job announces two phases. The third job, after touching and linking, is the first point's warm-up.
  const hook = `const { notify } = Atomics, fs = require("node:fs");
let phases = 0;
if (!require("node:worker_threads").isMainThread) Atomics.notify = (...args) => {
  if (new Error().stack.includes("Gate.announce") && ++phases === 5 && !fs.existsSync("crashed")) { fs.writeFileSync("crashed", ""); process.exit(7); }
  return notify(...args);
};`;
  const cwd = folderWith({ "two.yaml": experiment(0.04), "hook.cjs": hook });
  const { status, stdout } = pmon(RUN, { cwd, env: { ...process.env, NODE_OPTIONS: "--require ./hook.cjs" } });
  expect([status, stdout]).toEqual([
    3,
    expect.stringMatching(/Failed \(latency, chase of 4 KiB, random\): .*has crashed/),
  ]);
  const before = saved(cwd).steps;
  expect(before.map(({ points }) => points.length)).toEqual([2, 1]);

  expect((await pmonInProcess([...RUN, "--resume"], { cwd })).status).toBe(0);
  expect(saved(cwd).steps.map(({ points }) => points)).toEqual([
    [expect.objectContaining({ sizeBytes: 4096 }), ...before[0].points],
    before[1].points,
  ]);
});

it.skipIf(!installed("prlimit"))("the first step is kept when there is no room for the second", async () => {
  const cwd = folderWith({ "two.yaml": experiment(0.04) });
  await pmonInProcess(RUN.with(-1, "whole"), { cwd });
  const room = readFileSync(join(cwd, "whole/run.json")).length - 8000;
  const result = spawnSync("prlimit", [`--fsize=${room}`, PMON, ...RUN], { cwd, encoding: "utf8" });
  expect(result).toMatchObject({ status: 3, stderr: expect.stringMatching(/Kept 1 step.*Cannot write/s) });
  await expectRecovery(cwd);
});

it("--resume replaces nothing where there is no run", async () => {
  const cwd = folderWith({ "two.yaml": experiment(0.01), "out/report.html": "mine" });
  expect([
    (await pmonInProcess([...RUN, "--resume"], { cwd })).status,
    readFileSync(join(cwd, "out/report.html"), "utf8"),
  ]).toEqual([2, "mine"]);
});

it("another experiment is never added to a run", async () => {
  const cwd = folderWith({ "two.yaml": experiment(0.01), "other.yaml": experiment(0.02) });
  await pmonInProcess(RUN, { cwd });
  const before = saved(cwd);
  expect(await pmonInProcess([...RUN.with(1, "other.yaml"), "--resume"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("begun with: pmon run two.yaml"),
  });
  expect(saved(cwd)).toEqual(before);
});
