import { expect, it } from "vitest";
import { verdictsUnder } from "./noise-support.js";

// One round of short samples is when chance has most room.
const BRIEFLY = { seconds: 0.05, budget: 0 };

it("over 200 seeds of five times an idle server's background, at most one correct formula fails, and 95% pass", async () => {
  const { pass, fail } = await verdictsUnder(50e6, 200, BRIEFLY);
  expect(fail.length).toBeLessThanOrEqual(1);
  expect(pass.length).toBeGreaterThanOrEqual(190);
});

it("under heavy background no correct formula fails, and those that the background reaches are inconclusive", async () => {
  const { pass, fail, inconclusive } = await verdictsUnder(10e9, 18, BRIEFLY);
  expect(fail).toEqual([]);
  // Other programs do no I/O in the model.
  expect(pass.filter(({ metric }) => !metric.startsWith("dma."))).toEqual([]);
  expect(inconclusive).toHaveLength(14);
});
