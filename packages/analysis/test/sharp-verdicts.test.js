import { describe, expect, it } from "vitest";
import { disturbedAmong } from "../src/verdict/disturbances.ts";
import { fitLineOrRatio } from "../src/verdict/fit.ts";
import { judge } from "../src/verdict/verdicts.ts";
import { checkOf } from "../../../test-support/runs.js";

const EXACT = [1, 1, 1];
const sharp = (kernels, options) => ({ ...checkOf(kernels, { idle: 0, ...options }), tolerance: 0.02 });
const verdictOf = (...args) => judge(sharp(...args), "simulated");

it("fits NIST's NoInt1 through the origin as certified", () => {
  const points = Array.from({ length: 11 }, (_, index) => ({ x: 60 + index, y: 130 + index }));
  const { slope, interval, throughOrigin } = fitLineOrRatio(points);
  // 2.228139 is Student's t for ten degrees of freedom.
  expect([slope, (interval[1] - slope) / 2.228139, throughOrigin]).toEqual([
    expect.closeTo(2.07438016528926, 12),
    expect.closeTo(0.0165289256198347, 7),
    true,
  ]);
});

it("gives recorded runs an intercept only where their amounts differ enough, and no fit to a single run", () => {
  const fit = (...amounts) => fitLineOrRatio(amounts.map((x) => ({ x, y: x + 5 })));
  expect([fit(10, 20, 30, 40).intercept, fit(10, 11, 12, 13).intercept, fit(10)]).toEqual([expect.closeTo(5), 0, null]);
});

it.each([
  [11 / 12, "missing-boxes", "8.3% low, as if 11 of 12 channels were counted."],
  [7 / 8, "missing-boxes", "12.5% low, as if 7 of 8 channels were counted."],
  [1e6 / 2 ** 20, "unit-prefix", "4.6% low, as if MiB were taken for MB."],
  [2 ** 30 / 1e9, "unit-prefix", "7.4% high, as if GB were taken for GiB."],
  [1.024, "unit-prefix", "2.4% high, as if kB were taken for KiB."],
  [0.9348, "missing-boxes", "6.5% low, as if 15 of 16 channels were counted, or as if GiB were taken for GB."],
  [0.97, "factor", "3.0% low. load"],
  [1.03, "factor", "3.0% high. load"],
  [64, "factor", "64 times as high as expected."],
])("a formula that counts %d times the traffic fails as %s: %s", (factor, kind, lead) => {
  const verdict = verdictOf([
    ["copy", [0.5, 1, 1], 0.8 * factor],
    ["load", EXACT, factor],
  ]);
  expect(verdict).toMatchObject({ verdict: "fail", error: expect.closeTo(factor - 1, 6), cause: { kind } });
  expect(verdict.reason.slice(0, lead.length)).toBe(lead);
});

it("does not name a small error that the noise could not tell from the next", () =>
  expect(verdictOf([["load", EXACT, 11 / 12]], { noise: 0.02 }).cause.kind).toBe("factor"));

it.each([
  [0.95, "partial"],
  [1.05, "extra-traffic"],
])("one kernel at %d beside a right one is %s, and no factor", (counted, kind) =>
  expect(
    verdictOf([
      ["load", EXACT, 1],
      ["update", EXACT, counted],
    ]).cause.kind,
  ).toBe(kind),
);

it("passes nothing on a kernel that may cause twice its usual traffic", () =>
  expect(verdictOf([["load", [1, 1, 2], 2]])).toMatchObject({
    verdict: "inconclusive",
    reason: expect.stringContaining("pin the formula down"),
  }));

it.each([0, 0.005, 0.05])(
  "with noise of %d, the resolution is the least error that fails in both directions",
  (noise) => {
    const check = sharp(
      [
        ["load", EXACT, 1.004],
        ["copy", [0.5, 1, 1], 0.7],
      ],
      { noise, idle: 1e7 },
    );
    const { resolution } = judge(check, "simulated");
    const failures = (error) =>
      [1 - error, 1 + error].filter(
        (factor) =>
          judge({ ...check, metric: { ...check.metric, formula: `reads * 64 * ${factor}` } }, "simulated").verdict ===
          "fail",
      ).length;
    expect([failures(1.001 * resolution), failures(0.99 * resolution) < 2]).toEqual([2, true]);
  },
);

describe("beside other counters", () => {
  /** The formula's own boxes and two other kinds count these multiples of the expected traffic. */
  function beside(formulaFactor, ...others) {
    const check = sharp([["load", EXACT, formulaFactor]]);
    check.crossChecks = others.map((factor, index) => ({
      name: `box ${index}`,
      formula: `reads * 64 * ${factor / formulaFactor}`,
      measures: "dram.read",
      box: index === 0 ? "box" : "other",
    }));
    const { verdict, suspect } = judge(check, "simulated");
    return suspect ? `${verdict}, ${suspect}` : verdict;
  }

  it.each([
    ["all agree with the expectation", [1, 1, 1], "pass"],
    ["all are 4% high", [1.04, 1.04, 1.038], "inconclusive, expectation"],
    ["all are 4% low", [0.96, 0.96, 0.96], "inconclusive, expectation"],
    ["only the formula is 4% high", [1.04, 1, 1], "fail"],
    ["only the formula's kind of box is 4% high", [1.04, 1.04, 1], "fail"],
    ["the others miss in opposite directions", [1.04, 1.04, 0.96], "fail"],
    ["the formula adds 3% to the others' 4%", [1.07, 1.04, 1.04], "fail"],
    ["the formula's error happens to cancel the host's", [1, 1.04, 1.04], "inconclusive, expectation"],
    [
      "the formula is within the tolerance, and 3.6% below the others",
      [0.982, 1.018, 1.018],
      "inconclusive, expectation",
    ],
    ["all are twice as high", [2, 2, 2], "fail"],
    ["there is no other kind of box", [1.04, 1.04], "fail"],
  ])("where %s, the verdict of %j is %s", (_, factors, outcome) => expect(beside(...factors)).toBe(outcome));
});

it("blames a burst only for a sample that lies far from the others", () => {
  const struck = (noise, ...bursts) => {
    const check = sharp([["load", EXACT, 1]], { noise });
    const { samples } = check.series[0];
    bursts.forEach(
      (bytes, index) => (samples[index].counts[0].count = `${Number(samples[index].counts[0].count) + bytes / 64}`),
    );
    return disturbedAmong(samples, check);
  };
  expect([
    struck(0, 0, 0, 64e7),
    struck(0, 0, 0, 64e4),
    struck(0, 0, 0, -64e7),
    struck(0.3),
    struck(0, 64e7, 0, 0, 64e7),
  ]).toEqual([[2], [], [2], [], []]);
});
