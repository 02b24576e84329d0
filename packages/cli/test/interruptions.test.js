import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { PMON, installed, pmon } from "../../../test-support/pmon.js";

const experiment = (seconds) => `steps:
  - { measure: latency, modes: random, to: 8KiB, seconds: 0.005 }
  - { measure: bandwidth, kernels: load, threads: 1, size: 8MiB, seconds: ${seconds}, samples: 400, tuneSeconds: 0.01 }
`;
const RUN = ["run", "two.yaml", "--out", "out"];
const saved = (cwd) => JSON.parse(readFileSync(join(cwd, "out/run.json"), "utf8"));

/** The first step survived and draws as partial, and --resume adds the second and nothing else. */
function expectRecovery(cwd) {
  const before = saved(cwd);
  expect([before.steps.length, typeof before.unfinished]).toEqual([1, "string"]);
  expect(pmon(["report", "out"], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).toMatch(/This run is partial.*Latency and cache levels/s);
  expect(pmon(RUN, { cwd }).status).toBe(2);

  expect(pmon([...RUN, "--resume"], { cwd }).status).toBe(0);
  expect(saved(cwd).steps).toEqual([before.steps[0], expect.objectContaining({ type: "bandwidth" })]);
  expect(readFileSync(join(cwd, "out/report.html"), "utf8")).not.toContain("partial");
  expect(readdirSync(join(cwd, "out")).sort()).toEqual(["report.html", "run.json"]);
}

async function interrupted(signal, text) {
  const cwd = folderWith({ "two.yaml": text });
  const child = spawn(PMON, RUN, { cwd, stdio: "ignore" });
  const ended = once(child, "exit");
  await vi.waitFor(() => expect(existsSync(join(cwd, "out/run.json"))).toBe(true), { timeout: 60_000, interval: 10 });
  return { cwd, end: () => (child.kill(signal), ended) };
}

it.each(["SIGINT", "SIGKILL"])("after %s, the finished step is kept and the run can be completed", async (signal) => {
  const { cwd, end } = await interrupted(signal, experiment(4));
  expect(await end()).toEqual([null, signal]);
  expectRecovery(cwd);
});

it("Ctrl-C ends a native kernel that had an hour to go", async () => {
  const { end } = await interrupted("SIGINT", experiment(3600).replace("samples: 400", "samples: 1"));
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect(await end()).toEqual([null, "SIGINT"]);
});

it("so it is after a worker's crash", () => {
  const crash = `const { wait } = Atomics;
if (!require("node:worker_threads").isMainThread) Atomics.wait = (...args) => (require("node:fs").existsSync("out/run.json") && process.exit(7), wait(...args));`;
  const cwd = folderWith({ "two.yaml": experiment(0.4), "crash.cjs": crash });
  const result = pmon(RUN, { cwd, env: { ...process.env, NODE_OPTIONS: "--require ./crash.cjs" } });
  expect(result).toMatchObject({ status: 3, stderr: expect.stringMatching(/--resume.*has crashed/s) });
  expectRecovery(cwd);
});

it.skipIf(!installed("prlimit"))("so it is when there is no room for the second step", () => {
  const cwd = folderWith({ "two.yaml": experiment(0.4) });
  pmon([...RUN.with(-1, "whole")], { cwd });
  const room = readFileSync(join(cwd, "whole/run.json")).length - 8000;
  const result = spawnSync("prlimit", [`--fsize=${room}`, PMON, ...RUN], { cwd, encoding: "utf8" });
  expect(result).toMatchObject({ status: 3, stderr: expect.stringMatching(/Kept 1 step.*Cannot write/s) });
  expectRecovery(cwd);
});

it("--resume replaces nothing where there is no run", () => {
  const cwd = folderWith({ "two.yaml": experiment(0.01), "out/report.html": "mine" });
  expect([pmon([...RUN, "--resume"], { cwd }).status, readFileSync(join(cwd, "out/report.html"), "utf8")]).toEqual([
    2,
    "mine",
  ]);
});

it("another experiment is never added to a run", () => {
  const cwd = folderWith({ "two.yaml": experiment(0.01), "other.yaml": experiment(0.02) });
  pmon(RUN, { cwd });
  const before = saved(cwd);
  expect(pmon([...RUN.with(1, "other.yaml"), "--resume"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("begun with: pmon run two.yaml"),
  });
  expect(saved(cwd)).toEqual(before);
});
