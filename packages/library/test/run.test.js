import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { bench, estimate, loadRun, render, run, runExperiment } from "../src/index.ts";

const LATENCY = { measure: "latency", modes: "random", from: "4KiB", to: "8KiB", pointsPerDoubling: 1, seconds: 0.005 };
const BANDWIDTH = { measure: "bandwidth", kernels: "load", threads: 1, size: "1MiB", seconds: 0.01, tuneSeconds: 0.01 };
/** It would take an hour on a host, and minutes on the model. */
const ENDLESS = { ...BANDWIDTH, seconds: 3600, samples: 1000 };
const threadCount = () => readdirSync("/proc/self/task").length;

describe.each(["auto", "model"])("with the backend %s", (backend) => {
  it("reports each measurement in order, at the times of the estimate", async () => {
    const experiment = { steps: [LATENCY, BANDWIDTH] };
    const events = [];
    const { steps } = await run(experiment, { backend, onProgress: (event) => events.push(event) });
    expect(steps.map(({ type }) => type)).toEqual(["latency", "bandwidth"]);
    expect(events.map(({ label }) => label)).toEqual([
      "touching the buffers",
      "chase of 4 KiB, random",
      "chase of 8 KiB, random",
      "load on 1 thread",
    ]);
    const { seconds: total } = await estimate(experiment, { backend });
    const ends = events.map(({ fraction, seconds }) => expect.closeTo(fraction + seconds / total, 9));
    expect([...events.map(({ fraction }) => fraction), 1]).toEqual([0, ...ends]);
  });

  it("an abort from a timer ends a step between its samples, and keeps the steps before it", async () => {
    const [out, aborter] = [folderWith(), new AbortController()];
    const onStep = () => setTimeout(() => aborter.abort(new Error("Enough.")));
    await expect(run({ steps: [LATENCY, ENDLESS] }, { backend, out, onStep, signal: aborter.signal })).rejects.toThrow(
      "Enough.",
    );
    expect(loadRun(out)).toMatchObject({ steps: [{ type: "latency" }], unfinished: "Enough." });
    expect(readFileSync(join(out, "report.html"), "utf8")).toContain("This run is partial");
  });
});

it("a signal that is aborted already starts nothing", async () => {
  const out = folderWith();
  await expect(run({ steps: [ENDLESS] }, { out, signal: AbortSignal.abort() })).rejects.toMatchObject({
    name: "AbortError",
  });
  expect(readdirSync(out)).toEqual([]);
});

it("an aborted bench leaves no worker behind", async () => {
  await bench("chase", { size: 4096, seconds: 0.001 });
  const [before, aborter] = [threadCount(), new AbortController()];
  const onProgress = ({ fraction }) => fraction > 0 && aborter.abort();
  await expect(bench("chase", { size: 4096, seconds: 3600, onProgress, signal: aborter.signal })).rejects.toMatchObject(
    { name: "AbortError" },
  );
  expect(threadCount()).toBeLessThanOrEqual(before);
});

it("resumes an aborted run, but not on a model with other options", async () => {
  const [experiment, aborter] = [{ steps: [LATENCY, BANDWIDTH] }, new AbortController()];
  const options = { backend: "model", model: { seed: 2 }, out: folderWith() };
  await expect(
    run(experiment, { ...options, signal: aborter.signal, onStep: () => aborter.abort() }),
  ).rejects.toThrow();
  await expect(run(experiment, { ...options, model: { seed: 3 }, resume: true })).rejects.toThrow(
    "another server, backend",
  );
  const labels = [];
  const resumed = await run(experiment, { ...options, resume: true, onProgress: ({ label }) => labels.push(label) });
  expect([resumed.steps.length, resumed.unfinished, labels]).toEqual([
    2,
    undefined,
    ["touching the buffers", "load on 1 thread"],
  ]);
});

it("takes several experiments, as files and as objects, and leaves the objects as they were", async () => {
  const file = join(folderWith({ "mine.yaml": JSON.stringify({ steps: [LATENCY] }) }), "mine.yaml");
  const definition = { Steps: [BANDWIDTH] };
  const result = await run([file, definition], { backend: "model" });
  expect([result.steps.map(({ experiment }) => experiment), Object.keys(definition)]).toEqual([
    ["mine", "experiment"],
    ["Steps"],
  ]);
  expect(await render(result)).toMatch(/^<!doctype html>.*<svg/is);
});

it.each([
  [() => run({ steps: [{ measure: "latncy" }] }), /^experiment.steps.0.measure: .*Did you mean "latency"/],
  [
    () => runExperiment({ steps: [LATENCY, { ...BANDWIDTH, kernals: "load" }] }),
    /^experiment.steps.1.kernals: .*Did you mean "kernels"/,
  ],
  [() => run(undefined), /needs "steps:"/],
  [() => run([]), /at least one experiment/],
  [() => run("quick", { budget: NaN }), /budget cannot be NaN/],
  [() => run("quick", { resume: true }), /give its folder/],
  [() => bench("load", { chains: 2 }), /^chains does not apply to load/],
  [() => bench("load", { thread: 2 }), /Did you mean "threads"/],
  [() => bench("load", { seconds: -1 }), /^options.seconds: /],
])("bad input %# is an InputError that names its place", async (call, message) => {
  await expect(call()).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});
