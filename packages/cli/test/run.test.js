import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { inspectHost } from "@pmon-bench/hw-driver";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { coreCount } from "@pmon-bench/workloads";
import { expect, it, onTestFinished, vi } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { twoSocketFiles } from "../../../test-support/hosts.js";
import { SMALL_EXPERIMENT, hostCan, jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";

it("runs an experiment on this host, and draws the same report again from the run file alone", async () => {
  const folder = folderWith({ "small.yaml": SMALL_EXPERIMENT });
  const { verdicts } = await jsonInProcess(["run", join(folder, "small.yaml"), "--out", folder]);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  const run = parseRun(read("run.json"), "run.json");

  expect(verdicts.at(-1), "one page fault for each page touched").toMatchObject({
    quantity: "page.faults",
    verdict: "pass",
    slope: expect.closeTo(1, 2),
    source: "measured",
  });
  expect(run.steps.map(({ type }) => type)).toEqual(["bandwidth", "latency", "validation", "validation"]);
  expect(run.steps[0].points[0].samples).toHaveLength(5);
  expect(run.steps[1].points).toHaveLength(2 * 13);

  const statuses = [];
  for (const name of ["again.html", "run.json", "small.yaml", "again.html"])
    statuses.push((await pmonInProcess(["report", folder, "--out", join(folder, name)])).status);
  expect([statuses, read("small.yaml")], "a report replaces only a report").toEqual([[0, 2, 2, 0], SMALL_EXPERIMENT]);
  expect(read("again.html")).toBe(read("report.html"));
});

it.skipIf(hostCan("Memory-controller counters"))(
  "reports DRAM traffic as unsupported, not 0, without uncore counters",
  async () => {
    const folder = folderWith({ "dram.yaml": "steps: [{ measure: validation, quantities: dram.read, size: 8MiB }]" });
    const { verdicts, reportFile } = await jsonInProcess(["run", join(folder, "dram.yaml"), "--out", folder]);
    expect(verdicts[0]).toMatchObject({ quantity: "dram.read", verdict: "unsupported", slope: null });
    expect(readFileSync(reportFile, "utf8")).toMatch(/Uncore counters (are absent|could not be used)/);
  },
);

it("a dry run gives the estimate, and on one node says that the remote tests are skipped", async () => {
  const { seconds, steps } = await jsonInProcess(["run", "characterize", "--dry-run"]);
  expect(seconds).toBeGreaterThan(steps.reduce((sum, step) => sum + step.seconds, 0));
  const saysSkipped = /remote tests were skipped/.test(
    (await pmonInProcess(["run", "characterize", "--dry-run"])).stdout,
  );
  expect(saysSkipped).toBe(inspectHost().topology.allowedNodes.length === 1);
});

it.skipIf(!hostCan("Software events"))("counts a formula while each kernel runs", async () => {
  const folder = folderWith({
    "c.yaml":
      "steps: [{ measure: counters, metrics: task-clock / SECONDS, kernels: [copy, chase], threads: 1, size: 1MiB, seconds: 0.02 }]",
  });
  const { stdout } = await pmonInProcess(["run", join(folder, "c.yaml"), "--out", folder]);
  expect(stdout).toMatch(/copy on 1 thread at .*GB\/s, 1 pass\n.*\ntask-clock \/ SECONDS +S\d+ +[1-9][\d,.]* +ns\/s/);
  expect(readFileSync(join(folder, "report.html"), "utf8")).toMatch(/chase on 1 thread.*task-clock \/ SECONDS/s);
});

it("benches a kernel and the chase at the size asked for", async () => {
  const triad = await jsonInProcess(["bench", "TRIAD", "--size", "3MiB", "--seconds", "0.02"]);
  expect(triad).toMatchObject({
    kernel: "triad",
    sizeBytes: 3 << 20,
    threads: 1,
    bytesPerSecond: triad.samples.toSorted((a, b) => a - b)[4],
  });
  const chase = await jsonInProcess(["bench", "chase", "--size", "16KiB", "--seconds", "0.02", "--no-huge-pages"]);
  expect(chase).toMatchObject({ sizeBytes: 16_384, nsPerLoad: expect.any(Number), pages: { hugeShare: 0 } });
});

it.each([
  ["copy", /^copy: [\d.,]+ GB\/s \(samples from [\d.,]+ to [\d.,]+\)\n1 MiB on 1 thread, variant \S+, pages/],
  [
    "chase",
    /^chase: [\d.,]+ ns per load \(samples from [\d.,]+ to [\d.,]+\)\n1 MiB on CPU \d+, 1 chain in tlb-friendly order/,
  ],
])("prints the result of bench %s with its unit and its range", async (kernel, text) => {
  expect((await pmonInProcess(["bench", kernel, "--size", "1MiB", "--seconds", "0.01"])).stdout).toMatch(text);
});

it("examines a copy of another host", async () => {
  expect(await jsonInProcess(["doctor", "--root", folderWith(twoSocketFiles())])).toMatchObject({
    platform: "snbep",
    cpus: [0, 1, 2, 3, 4, 5, 6, 7],
    nodes: [
      { id: 0, cpus: [0, 1, 4, 5] },
      { id: 1, cpus: [2, 3, 6, 7] },
    ],
  });
});

it("lists by pattern", async () => {
  expect(
    JSON.parse((await pmonInProcess(["list", "kernels", "C*-nt", "--json"])).stdout).map(({ name }) => name),
  ).toEqual(["copy-nt"]);
  expect(JSON.parse((await pmonInProcess(["list", "experiments", "--json"])).stdout).map(({ name }) => name)).toContain(
    "quick",
  );
});

it.skipIf(coreCount(inspectHost().topology) < 2)(
  "measures NUMA, mixes, a loaded curve, parallel chains and core to core",
  async () => {
    const small = "size: 1MiB, seconds: 0.01";
    const folder = folderWith({
      "all.yaml": `validate: false
steps:
  - { measure: numa, ${small}, tuneSeconds: 0.01 }
  - { measure: mixes, mixes: [3:1, 1:1-nt], ${small}, tuneSeconds: 0.01 }
  - { measure: loaded-latency, mixes: 2:1, budget: 0, ${small}, tuneSeconds: 0.01 }
  - { measure: parallelism, chains: [1, 8], ${small} }
  - { measure: core-to-core, budget: 0.1 }`,
    });
    const { stdout } = await pmonInProcess(["run", join(folder, "all.yaml"), "--out", folder]);
    expect(stdout).toMatch(
      /NUMA.*3:1 +75%.*1:1-nt +50%.*Loaded latency.*No limit\n2:1 .*Lines in flight.*Cache to cache/s,
    );
    expect(stdout).toContain("understates memory's latency");
    const { steps } = parseRun(readFileSync(join(folder, "run.json"), "utf8"), "run.json");
    const { points } = steps.find(({ type }) => type === "loaded-latency").curves[0];
    expect(points.map(({ samples }) => samples[0].injectors.length > 0)).toEqual([true, false, true, true, true]);
    expect(readFileSync(join(folder, "report.html"), "utf8")).not.toMatch(/NaN|undefined/);
  },
);

it("a run never takes the folder of another that started in the same second and has saved nothing yet", async () => {
  vi.useFakeTimers({ toFake: ["Date"], now: new Date("2030-01-02T03:04:05Z") });
  onTestFinished(() => vi.useRealTimers());
  const other = "pmon-results/2030-01-02T03-04-05";
  const cwd = folderWith({ "tiny.yaml": "steps: [{ measure: latency, to: 8KiB }]", [`${other}/.claimed`]: "" });
  const { runFile } = await jsonInProcess(["run", "tiny.yaml", "--backend", "model"], { cwd });
  expect([runFile, readdirSync(join(cwd, other))]).toEqual([join(cwd, `${other}_2/run.json`), [".claimed"]]);
});
