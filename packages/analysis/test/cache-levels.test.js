import { expect, it } from "vitest";
import { findLevels } from "../src/cache-levels.ts";
import { E5_LEVELS, curveOf } from "../../../test-support/runs.js";

const found = (curve, beyond = 80 << 20) =>
  findLevels(curve, beyond).map(({ name, upToBytes, nsPerLoad }) => [name, upToBytes, nsPerLoad]);
const near = (ns) => expect.toSatisfy((value) => Math.abs(value / ns - 1) < 0.1);
const E5_FOUND = [
  ["L1", 32 << 10, near(1.5)],
  ["L2", 256 << 10, near(4.5)],
  ["L3", 16 << 20, near(15)],
  ["Memory", null, near(80)],
];

it("finds each level's size and latency", () => expect(found(curveOf(E5_LEVELS))).toEqual(E5_FOUND));

it("is not misled by one slow point anywhere", () => {
  const curve = curveOf(E5_LEVELS);
  for (const spoiled of curve) {
    const names = found(
      curve.map((point) => (point === spoiled ? { ...point, nsPerLoad: 3 * point.nsPerLoad } : point)),
    ).map(([name]) => name);
    expect(names).toEqual(["L1", "L2", "L3", "Memory"]);
  }
});

it("takes a TLB's small step for no level", () => {
  const names = found(
    curveOf([
      [32 << 10, 1.5],
      [256 << 10, 4.5],
      [2 << 20, 6.5],
      [Infinity, 100],
    ]),
  ).map(([name]) => name);
  expect(names).toEqual(["L1", "L2", "Memory"]);
});

it("does not guess what a plateau is when the sweep ends in it", () => {
  expect(found(curveOf(E5_LEVELS, 8 << 20)).at(-1)).toEqual(["Plateau 3", null, near(15)]);
  expect(found(curveOf(E5_LEVELS, 64 << 20), 256 << 20).at(-1)[0]).toBe("Plateau 4");
});

it("does not number levels when the sweep begins above L1", () => {
  expect(found(curveOf(E5_LEVELS).filter(({ sizeBytes }) => sizeBytes >= 1 << 20)).map(([name]) => name)).toEqual([
    "Plateau 1",
    "Memory",
  ]);
});
