import { readFileSync } from "node:fs";
import { join } from "node:path";
import { levelsOf } from "@pmon-bench/analysis";
import { estimate, loadRun, run } from "@pmon-bench/library";
import { expect, it } from "vitest";
import { folderWith } from "../../../test-support/files.js";
import { jsonInProcess, pmonInProcess } from "../../../test-support/pmon.js";

const SMALL = "size: 64KiB, seconds: 0.001, samples: 1";
const EXPERIMENT = `validate: false
steps:
  - { measure: loaded-latency, cpuNode: 5 }
  - { measure: bandwidth, kernels: load, threads: [1, 999], ${SMALL} }
  - { measure: numa, cpuNodes: 0, memNodes: [7, 0], threads: 1, ${SMALL} }`;
const FAILURES = [
  { measure: "loaded-latency", point: null, reason: expect.stringContaining("node 5 has no CPU") },
  { measure: "bandwidth", point: "load on 999 threads", reason: expect.stringContaining("need a CPU each") },
  { measure: "numa", point: "node 0 to node 7", reason: expect.stringContaining("node 7 has no memory") },
];
const RUN = ["run", "holes.yaml", "--backend", "model"];

it("a run with holes exits with 3, and everything that shows it names them", async () => {
  const cwd = folderWith({ "holes.yaml": EXPERIMENT });
  const call = (...args) => jsonInProcess(args, { cwd });
  expect(await call(...RUN, "--dry-run")).toMatchObject({ status: 3, failures: FAILURES });
  const { runFile, ...first } = await call(...RUN);
  expect(first).toMatchObject({ status: 3, failures: FAILURES });

  const resumed = await pmonInProcess([...RUN, "--resume"], { cwd });
  expect([resumed.status, resumed.stdout]).toEqual([
    3,
    expect.stringContaining("Failed (numa, node 0 to node 7): NUMA node 7"),
  ]);
  expect(loadRun(runFile).steps.map(({ type }) => type)).toEqual(["failed", "bandwidth", "numa"]);

  expect(await call("report", runFile, "--export", "files")).toMatchObject({ status: 0, failures: FAILURES });
  const read = (name) => readFileSync(join(cwd, "files", name), "utf8");
  expect(readFileSync(first.reportFile, "utf8")).toMatch(
    /This run is incomplete.*node 5 has no CPU.*Missing here.*>failed</s,
  );
  expect(read("summary.md")).toMatch(/What failed.*load on 999 threads/s);
  expect(read("failures.csv").trim().split("\n")).toHaveLength(1 + FAILURES.length);
  expect(read("figures.csv")).not.toMatch(/999 threads|node 7/);

  expect(await call("report", runFile, "--baseline", runFile)).toMatchObject({
    status: 3,
    comparisons: [{ outcome: "incomplete", failedSteps: ["loaded-latency", "bandwidth", "numa"] }],
    incomplete: [{ failures: FAILURES }],
  });
  expect((await pmonInProcess(["plan", runFile], { cwd })).stdout).toContain("curves failed");
});

it("a hole's exit code wins over that of a failed formula", async () => {
  const wrong = `{ measure: validation, formulas: { half: { formula: CAS_COUNT.RD * 32, measures: dram.read } }, kernels: load, repeats: 1, budget: 0 }`;
  const cwd = folderWith({ "holes.yaml": `steps: [{ measure: latency, cpuNode: 5 }, ${wrong}]` });
  expect(await jsonInProcess(RUN, { cwd })).toMatchObject({ status: 3, verdicts: [{ verdict: "fail" }] });
});

it("a cache level whose points all failed does not pass its name to the next", () => {
  const nsAt = (kib) => (kib <= 32 ? 1 : kib <= 256 ? 4 : kib <= 8192 ? 15 : 90);
  const points = Array.from({ length: 17 }, (_, power) => 4 * 2 ** power)
    .filter((kib) => nsAt(kib) !== 4)
    .map((kib) => ({ cpu: 0, sizeBytes: 1024 * kib, samples: [{ startNs: 0, endNs: nsAt(kib), work: 1 }] }));
  const topology = { cpus: [{ id: 0 }], caches: [{ level: 3, bytes: 8 << 20, cpus: [0] }] };
  expect(levelsOf(points, topology)).toMatchObject([
    { name: "L1", upToBytes: null },
    { name: "Plateau 2", nsPerLoad: 15 },
    { name: "Memory" },
  ]);
});

it("a run that was cut to a budget resumes with its own time share", async () => {
  const steps = [
    { measure: "latency", from: "8KiB", to: "8KiB", modes: ["random"], seconds: 2 },
    { measure: "numa", cpuNodes: 0, memNodes: [0], threads: 1, size: "64KiB", seconds: 2, samples: 1 },
  ];
  const out = folderWith();
  const options = { backend: "model", budget: 1.5, out };
  const first = await run({ validate: false, steps }, options);
  const nextShare = (await estimate({ validate: false, steps }, { ...options, budget: 2.5 })).share;
  expect(first.timeShare).toBeLessThan(nextShare);
  // A cure changes the share that the budget gives, as another budget does.
  expect(await run({ validate: false, steps }, { ...options, budget: 2.5, resume: true })).toMatchObject({
    timeShare: first.timeShare,
    steps: JSON.parse(JSON.stringify(first.steps)),
  });
});
