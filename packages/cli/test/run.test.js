import { readFileSync } from "node:fs";
import { join } from "node:path";
import { inspectHost } from "@pmon-bench/hw-driver";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { verdictsOf } from "@pmon-bench/analysis";
import { coreCount } from "@pmon-bench/workloads";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { twoSocketFiles } from "../../../test-support/hosts.js";
import { SMALL_EXPERIMENT, hostCan, pmon, pmonJson } from "../../../test-support/pmon.js";
import { parseExperiment } from "../../engine/src/experiment/parse.ts";
import { hostMachine } from "../../engine/src/machine.ts";
import { planExperiment, runPlans } from "../../engine/src/runner/run-experiments.ts";

function runSmall() {
  const folder = folderWith({ "small.yaml": SMALL_EXPERIMENT });
  const { stdout } = pmon(["run", join(folder, "small.yaml"), "--out", folder, "--json"]);
  const read = (name) => readFileSync(join(folder, name), "utf8");
  return { folder, read, verdicts: JSON.parse(stdout).verdicts, run: parseRun(read("run.json"), "run.json") };
}

it("counts one page fault for each page touched, and keeps every sample", () => {
  const { verdicts, run } = runSmall();
  expect(verdicts.at(-1)).toMatchObject({
    quantity: "page.faults",
    verdict: "pass",
    slope: expect.closeTo(1, 2),
    source: "measured",
  });
  expect(run.steps.map(({ type }) => type)).toEqual(["bandwidth", "latency", "validation", "validation"]);
  expect(run.steps[0].points[0].samples).toHaveLength(5);
  expect(run.steps[1].points).toHaveLength(2 * 13);
});

it.skipIf(hostCan("Memory-controller counters"))(
  "reports DRAM traffic as unsupported, not 0, without uncore counters",
  () => {
    const { verdicts, read } = runSmall();
    expect(verdicts[0]).toMatchObject({ quantity: "dram.read", verdict: "unsupported", slope: null });
    expect(read("report.html")).toMatch(/Uncore counters (are absent|could not be used)/);
  },
);

it("draws the same report again from the run file alone, and over nothing but a report", () => {
  const { folder, read } = runSmall();
  pmonJson("report", folder, "--out", join(folder, "again.html"));
  expect(read("again.html")).toBe(read("report.html"));
  const statuses = ["run.json", "small.yaml", "again.html"].map(
    (name) => pmon(["report", folder, "--out", join(folder, name)]).status,
  );
  expect([statuses, read("small.yaml")]).toEqual([[2, 2, 0], SMALL_EXPERIMENT]);
});

it("checks page faults through /proc where perf_event is forbidden", async () => {
  const target = hostMachine({ host: { ...inspectHost(), syscalls: { open: () => -13 } }, backend: "perf" });
  const plan = planExperiment(
    parseExperiment("steps: [{ measure: validation, quantities: page.faults }]", "test", "test"),
    target,
  );
  const run = await runPlans([plan], target);
  expect(verdictsOf(run)).toMatchObject([{ metric: "minflt", verdict: "pass" }]);
});

it.skipIf(!hostCan("Software events"))("counts a formula while each kernel runs", () => {
  const folder = folderWith({
    "c.yaml":
      "steps: [{ measure: counters, metrics: task-clock / SECONDS, kernels: [copy, chase], threads: 1, size: 1MiB, seconds: 0.02 }]",
  });
  const { stdout } = pmon(["run", join(folder, "c.yaml"), "--out", folder]);
  expect(stdout).toMatch(/copy on 1 thread at .*GB\/s, 1 pass\n.*\ntask-clock \/ SECONDS +S\d+ +[1-9][\d,.]* +ns\/s/);
  expect(readFileSync(join(folder, "report.html"), "utf8")).toMatch(/chase on 1 thread.*task-clock \/ SECONDS/s);
});

it("benches a kernel and the chase at the size asked for", () => {
  const triad = pmonJson("bench", "TRIAD", "--size", "3MiB", "--seconds", "0.02");
  expect(triad).toMatchObject({
    kernel: "triad",
    sizeBytes: 3 << 20,
    threads: 1,
    bytesPerSecond: triad.samples.toSorted((a, b) => a - b)[4],
  });
  const chase = pmonJson("bench", "chase", "--size", "16KiB", "--seconds", "0.02", "--no-huge-pages");
  expect(chase).toMatchObject({ sizeBytes: 16_384, nsPerLoad: expect.any(Number), pages: { hugeShare: 0 } });
});

it("examines a copy of another host", () => {
  expect(pmonJson("doctor", "--root", folderWith(twoSocketFiles()))).toMatchObject({
    platform: "snbep",
    cpus: [0, 1, 2, 3, 4, 5, 6, 7],
    nodes: [
      { id: 0, cpus: [0, 1, 4, 5] },
      { id: 1, cpus: [2, 3, 6, 7] },
    ],
  });
});

it("lists by pattern", () => {
  expect(pmonJson("list", "kernels", "C*-nt").map(({ name }) => name)).toEqual(["copy-nt"]);
  expect(pmonJson("list", "experiments").map(({ name }) => name)).toContain("quick");
});

it.skipIf(coreCount(inspectHost().topology) < 2)(
  "measures NUMA, mixes, a loaded curve, parallel chains and core to core",
  () => {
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
    const { stdout } = pmon(["run", join(folder, "all.yaml"), "--out", folder]);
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

it.skipIf(hostCan("Memory-controller counters"))(
  "without uncore counters, the model's validation is a second run that says so",
  () => {
    const folder = folderWith({ "tiny.yaml": "steps: [{ measure: latency, to: 8KiB }]" });
    const { stdout } = pmon(["run", join(folder, "tiny.yaml"), "--out", folder, "--also-model"]);
    expect(stdout).toMatch(
      /measured on this host: +\S+report.html\n.*\nReport, simulated \(\d+ pass, 1 unsupported\): +\S+simulated\/report.html/,
    );
    const sources = ["run.json", "simulated/run.json"].map(
      (name) => JSON.parse(readFileSync(join(folder, name), "utf8")).source,
    );
    expect(sources).toEqual(["measured", "simulated"]);
  },
);
