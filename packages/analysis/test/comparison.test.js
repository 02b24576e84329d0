import { describe, expect, it } from "vitest";
import { differenceTable, digestOf, surveyFleet } from "../src/index.ts";
import { noisy, normals } from "../../../test-support/digests.js";
import { atSpeed, sampleRun } from "../../../test-support/runs.js";

const compare = (baseline, run) => surveyFleet([run], baseline, 0.1).comparisons[0];

describe("against a baseline", () => {
  const flagged = (options) =>
    Array.from({ length: 300 }, (_, seed) => normals(seed * 7919)).filter(
      (normal) =>
        compare(noisy("a", normal, { drift: options.drift }), noisy("b", normal, options)).outcome === "regression",
    ).length / 300;

  it.each([0.01, 0.05, 0.1])("equal servers with a drift of %d are seldom refused", (drift) =>
    expect(flagged({ drift })).toBeLessThan(0.05),
  );
  it("a server that is 20% slower is refused, though each figure drifts by 5%", () =>
    expect(flagged({ drift: 0.05, speed: () => 0.8 })).toBeGreaterThan(0.98));
  it("one figure that is 30% lower is enough", () =>
    expect(flagged({ drift: 0.02, speed: (index) => (index === 3 ? 0.7 : 1) })).toBeGreaterThan(0.98));

  it.each([
    [0.95, "accepted"],
    [0.8, "regression"],
    [1.3, "accepted"],
  ])("a run at %d of the speed is %s", (speed, outcome) => {
    const comparison = compare(digestOf(sampleRun(), "a"), digestOf(atSpeed(sampleRun(), speed), "b"));
    expect(comparison.outcome).toBe(outcome);
    expect(comparison.differences.find(({ name }) => name.startsWith("Memory latency")).change).toBeCloseTo(
      1 / speed - 1,
    );
  });

  it("a run that lacks a figure is not accepted, nor one whose metric has begun to fail", () => {
    const baseline = { ...digestOf(sampleRun(), "a"), verdicts: [{ metric: "READS", verdict: "pass" }] };
    expect(compare(baseline, { ...baseline, figures: baseline.figures.slice(1) }).outcome).toBe("incomplete");
    expect(compare(baseline, digestOf(sampleRun(), "b"))).toMatchObject({
      outcome: "regression",
      nowFailing: ["READS"],
    });
  });

  it("half of the all-core bandwidth is a regression, and so is half of the memory", () => {
    const [run, slow] = [sampleRun(), atSpeed(sampleRun(), 0.5)];
    for (const step of [0, 1]) run.steps[step].points.splice(-1, 1, slow.steps[step].points.at(-1));
    const baseline = digestOf(sampleRun(), "a");
    expect(
      [digestOf(run, "b"), { ...baseline, memoryBytes: 2 ** 33 }].map((digest) => compare(baseline, digest).outcome),
    ).toEqual(["regression", "regression"]);
  });

  it("simulated and measured runs are not mixed", () => {
    expect(() => compare(digestOf(sampleRun(), "model"), noisy("b", normals(1), { drift: 0 }))).toThrow(
      /model is simulated/,
    );
  });
});

it("a fleet's outliers are the slow and the short of memory, each among its own hardware", () => {
  const normal = normals(5);
  const runs = Array.from({ length: 1000 }, (_, index) => ({
    ...noisy(`n${index}`, normal, { drift: 0.02, speed: () => (index >= 900 ? 0.5 : index === 7 ? 0.75 : 1) }),
    ...(index >= 900 && { hardware: "Older" }),
    ...(index === 8 && { memoryBytes: (15 / 16) * 2 ** 36 }),
  }));
  const fleet = surveyFleet(runs, undefined, 0.1);
  expect(fleet.groups.map(({ hardware, outliers }) => [hardware, outliers.map(({ label }) => label)])).toEqual([
    ["Xeon", ["n7", "n8"]],
    ["Older", []],
  ]);
});

it("shows noise as a percentage, unless it is unknown or too wide to mean anything", () => {
  const differences = [0.05, null, 2e13].map((noise) => ({
    name: "load",
    unit: "ns",
    baseline: 1,
    value: 1,
    change: 0,
    noise,
  }));
  expect(differenceTable({ differences }).rows.map((row) => row[4])).toEqual(["±5%", "not known", "over ±1,000%"]);
});
