import { join } from "node:path";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { atSpeed, loadedStep, sampleRun } from "../../../test-support/runs.js";
import { compare, importRecording, plan, render } from "../src/index.ts";

// The chase's own traffic brings the loads to 1, 40 and 80 GB/s.
const CURVE = [
  [0, 64],
  [39, 64],
  [79.5, 128],
];
const server = { ...sampleRun(), steps: [...sampleRun().steps, loadedStep({ 1: CURVE })] };

it("compares runs that are in memory, and renders the comparison", async () => {
  const comparison = await compare([atSpeed(server, 1, "same"), atSpeed(server, 0.8, "slow")], { baseline: server });
  expect(comparison.runs.map(({ label }) => label)).toEqual(["same", "slow"]);
  expect(comparison.comparisons.map(({ outcome }) => outcome === "regression")).toEqual([false, true]);
  expect(await render(comparison)).toMatch(/slow.*<svg/s);
});

it("plans capacity for a workload that was imported, with no file between", async () => {
  const file = join(folderWith({ "job.csv": "seconds,cas_count_read,cas_count_write\n1,312500000,0" }), "job.csv");
  const imported = await importRecording(file, { expect: ["dram.read=20GB"] });
  expect(imported).toMatchObject({ seconds: 1, verdicts: [{ verdict: "pass" }], run: { source: "imported" } });
  expect(await plan(server, { workload: imported.run, latencyNs: 96, instances: 7 })).toMatchObject({
    question: { demand: 20e9, totalDemand: 140e9 },
    plans: [{ run: "run 1", usable: { value: 60e9 }, instances: { value: 3 }, servers: { value: 3 } }],
  });
});

it.each([compare, plan])("%o reports progress through many runs, and can be aborted between them", async (call) => {
  const [aborter, fractions] = [new AbortController(), []];
  const onProgress = ({ fraction }) => fractions.push(fraction) === 3 && aborter.abort();
  const runs = [1, 2, 3, 4].map((node) => atSpeed(server, 1, `n${node}`));
  await expect(call(runs, { onProgress, signal: aborter.signal })).rejects.toMatchObject({ name: "AbortError" });
  expect(fractions).toEqual([0, 0.25, 0.5]);
});

it.each([
  [() => compare([]), /at least one run/],
  [() => compare(server, { threshold: 10 }), /threshold cannot be 10/],
  [() => plan(server, { readShare: 70 }), /readShare cannot be 70.*up to 1/],
  [() => plan(server, { workload: server }), /holds no recording/],
])("bad input %# is an InputError", async (call, message) => {
  await expect(call()).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});
