import { expect, it } from "vitest";
import { ONE_SHORT_ROUND, verdictsInParallelUnder } from "../noise-support.js";

it("with one short round and 50 MB/s of background, 95% of correct formulas pass and at most one of 200 fails", async () => {
  const { pass, fail } = await verdictsInParallelUnder(50e6, 200, ONE_SHORT_ROUND);
  expect(fail.length).toBeLessThanOrEqual(1);
  expect(pass.length).toBeGreaterThanOrEqual(190);
});

it("under heavy background traffic no correct formula fails, and those that it reaches are inconclusive", async () => {
  const { pass, fail, inconclusive } = await verdictsInParallelUnder(10e9, 18, ONE_SHORT_ROUND);
  expect(fail).toEqual([]);
  // The model's background traffic includes no DMA.
  expect(pass.filter(({ metric }) => !metric.startsWith("dma."))).toEqual([]);
  expect(inconclusive).toHaveLength(14);
});
