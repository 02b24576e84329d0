import { expect, it } from "vitest";
import { fitLine } from "../src/analysis/fit.ts";
import { judge } from "../src/analysis/verdicts.ts";
import { checkOf } from "./runs.js";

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

it("passes a correct metric, whatever the idle traffic and the overhead", () => {
  const verdict = verdictOf([
    ["store-nt", NONE, 0],
    ["load", EXACT, 1],
  ]);
  expect(verdict).toMatchObject({ metric: "READS", quantity: "dram.read", verdict: "pass", source: "simulated" });
  expect(verdict.slope).toBeCloseTo(1, 6);
});

it.each([0, 0.5, 0.94, 1.06, 64])("fails a metric that counts %d times the traffic", (factor) => {
  expect(verdictOf([["load", EXACT, factor]])).toMatchObject({ verdict: "fail", slope: expect.closeTo(factor, 6) });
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
