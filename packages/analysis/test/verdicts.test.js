import { expect, it } from "vitest";
import { fitLine } from "../src/verdict/fit.ts";
import { judge } from "../src/verdict/verdicts.ts";
import { checkOf } from "../../../test-support/runs.js";

const EXACT = [1, 1, 1];
const NONE = [0, 0, 0];
const verdictOf = (...args) => judge(checkOf(...args), "simulated");

it("fits Anscombe's first data set as published", () => {
  const x = [10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5];
  const y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
  const { slope, intercept, interval } = fitLine(x.map((value, index) => ({ x: value, y: y[index] })));
  expect([slope, intercept, ...interval].map((value) => value.toFixed(3))).toEqual([
    "0.500",
    "3.000",
    "0.233",
    "0.767",
  ]);
});

it("fits nothing to three amounts of work", () => {
  expect(fitLine([1, 2, 3, 3].map((x) => ({ x, y: x })))).toBeNull();
});

it("passes a correct metric, despite some idle traffic and a large overhead", () => {
  const verdict = verdictOf([
    ["store-nt", NONE, 0],
    ["load", EXACT, 1],
  ]);
  expect(verdict).toMatchObject({ metric: "READS", quantity: "dram.read", verdict: "pass", source: "simulated" });
  expect(verdict.slope).toBeCloseTo(1, 6);
});

it.each([0, 0.5, 0.93, 1.06, 64])("fails a metric that counts %d times the traffic", (factor) => {
  expect(verdictOf([["load", EXACT, factor]])).toMatchObject({ verdict: "fail", slope: expect.closeTo(factor, 6) });
});

it("does not fail a metric that counts nothing where a setting of the host would explain that", () => {
  const withExcuse = (factor) => {
    const check = checkOf([["load", EXACT, factor]]);
    return judge({ ...check, metric: { ...check.metric, silentIf: "DDIO is off" } }, "simulated");
  };
  expect([withExcuse(0), withExcuse(0.5)]).toMatchObject([
    { verdict: "inconclusive", reason: expect.stringMatching(/if DDIO is off/) },
    { verdict: "fail" },
  ]);
});

it("accepts any slope within a kernel's range", () => {
  const outcomes = [0.4, 0.5, 0.8, 1].map(
    (counted) =>
      verdictOf([
        ["copy", [0.5, 1, 1], counted],
        ["load", EXACT, 1],
      ]).verdict,
  );
  expect(outcomes).toEqual(["fail", "pass", "pass", "pass"]);
});

it.each([0, 0.5, 0.85])("passes nothing on a kernel that may cause as little as %d of its usual traffic", (low) => {
  expect(verdictOf([["load", [low, 1, 1], low]]).verdict).toBe("inconclusive");
});

it("fails a metric that rises on a control, and names the control", () => {
  const { verdict, reason } = verdictOf([
    ["load", EXACT, 1],
    ["store-nt", NONE, 1],
  ]);
  expect([verdict, reason]).toEqual(["fail", expect.stringMatching(/^store-nt should cause none/)]);
});

it("is inconclusive under noise, with controls alone, and when the counters never ran", () => {
  expect(verdictOf([["load", EXACT, 1]], { noise: 0.4 }).verdict).toBe("inconclusive");
  expect(verdictOf([["store-nt", NONE, 0]]).verdict).toBe("inconclusive");
  expect(verdictOf([["load", EXACT, 1]], { runningNs: "0" })).toMatchObject({ verdict: "inconclusive", slope: null });
});

it("cannot tell a low count from a large background that the kernel crowded out", () => {
  const { verdict, interval, reason } = verdictOf([["load", EXACT, 0.8]], { idle: 3e9 });
  expect([verdict, interval]).toEqual(["inconclusive", [expect.closeTo(0.8), expect.closeTo(1.1)]]);
  expect(reason).toContain("stop other programs");
  expect(verdictOf([["load", EXACT, 2]], { idle: 3e9 }).verdict).toBe("fail");
});

it("gives each point's residual", () => {
  const [{ residuals }] = verdictOf([["load", EXACT, 1]], { noise: 0.35 }).kernels;
  // Alternating signs over six points have a slope of 3/17.5 of their size.
  expect(residuals.map((residual) => residual / 1e9)).toEqual(
    [-0.2, 0.44, -0.32, 0.32, -0.44, 0.2].map((value) => expect.closeTo(value, 6)),
  );
});

it("fails a rate beyond the physical peak, even at a slope of 1", () => {
  const check = { ...checkOf([["load", EXACT, 1]]), peak: { bytesPerSecond: 5e9, basis: "two channels" } };
  expect(judge(check, "simulated")).toMatchObject({
    verdict: "fail",
    cause: { kind: "beyond-peak" },
    reason: expect.stringContaining("at most 5 GB/s"),
  });
});
