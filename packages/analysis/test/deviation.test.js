import { expect, it } from "vitest";
import { checkOf } from "../../../test-support/runs.js";
import { deviationOfRelation, deviationOfSetting } from "../src/verdict/deviation.ts";
import { judge } from "../src/verdict/verdicts.ts";

const near = (...values) => values.map((value) => (value === null ? null : expect.closeTo(value, 6)));
const figuresOf = ({ value, allowed }) => [value, ...allowed];
// These checks have a tolerance of 5%.
const deviationOf = (kernels, changes) => judge({ ...checkOf(kernels), ...changes }, "simulated").deviation;
const LOAD = ["load", [1, 1, 1], 1];

it("gives a kernel's slope less 1, and an interval that allows for the background", () => {
  const deviation = deviationOf([["load", [1, 1, 1], 0.9]]);
  expect([deviation.basis, ...figuresOf(deviation)]).toEqual(["expected", ...near(-0.1, -0.05, 0.05)]);
  // The kernel moves 10 GB/s, and may have crowded out a background of 0.1 GB/s.
  expect(deviation.interval).toEqual(near(-0.1, -0.09));
});

it("takes the kernel that failed, with that kernel's own range", () => {
  const deviation = deviationOf([LOAD, ["copy", [1, 2, 2], 3]]);
  expect([deviation.test, ...figuresOf(deviation)]).toEqual(["copy", ...near(0.5, 0.5 * 0.95 - 1, 0.05)]);
});

it("takes the control that failed, where the slope is right", () => {
  const deviation = deviationOf([LOAD, ["store-nt", [0, 0, 0.1], 0.4]]);
  expect([deviation.basis, ...figuresOf(deviation)]).toEqual(["control", ...near(0.4, -0.05, 0.15)]);
});

it("takes the peak that a formula exceeds, where every slope is right", () => {
  // The shortest sample has 1 GB of work, 0.5 GB of overhead and 0.01 GB of background in 0.1 s.
  const deviation = deviationOf([LOAD], { peak: { bytesPerSecond: 1e10, basis: "its channels" } });
  expect([deviation.interval, ...figuresOf(deviation)]).toEqual(near(null, 0.51, null, 0.05));
});

it("has no figure where nothing pins the formula down, or nothing was counted", () => {
  expect(deviationOf([["load", [0, 1, 1], 1]])).toBeNull();
  expect(judge({ quantity: "dram.read", unsupported: "No such event." }, "simulated").deviation).toBeNull();
});

it.each([
  ["a share in points", true, [0.6, 0.75, 0.7, 0.8], [-0.15, -0.05, 0.05]],
  ["an occupancy against the middle of its range", false, [5, 4, 3, 4.4], [0.25, -0.25, 0.1]],
  ["an occupancy of 0 against one request", false, [0.5, 0, -0.03, 0.03], [0.5, -0.03, 0.03]],
])("measures %s", (_, isShare, [value, expected, ...allowed], figures) => {
  expect(figuresOf(deviationOfSetting({ value, expected, interval: null, allowed }, isShare))).toEqual(
    near(...figures),
  );
});

it("measures an identity against its other side, and a bound not at all", () => {
  const comparison = { value: 30, interval: [29, 31], allowed: [39, 41] };
  expect(figuresOf(deviationOfRelation({ ...comparison, expected: 40 }))).toEqual(near(-0.25, -0.025, 0.025));
  expect([null, 0].map((expected) => deviationOfRelation({ ...comparison, expected }))).toEqual([null, null]);
});
