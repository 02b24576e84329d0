// Each of the nine metrics gets one seed here. The sweeps over more seeds are in long/.
import { expect, it } from "vitest";
import { ONE_SHORT_ROUND, verdictsUnder } from "./noise-support.js";

it("with five times an idle server's background traffic, one short round passes each correct metric", async () => {
  const { pass } = await verdictsUnder(50e6, 9, ONE_SHORT_ROUND);
  expect(pass).toHaveLength(9);
});

it("under heavy background traffic no correct formula fails, and those that it reaches are inconclusive", async () => {
  const { pass, fail, inconclusive } = await verdictsUnder(10e9, 9, ONE_SHORT_ROUND);
  expect(fail).toEqual([]);
  // The model's background traffic includes no DMA.
  expect(pass.filter(({ metric }) => !metric.startsWith("dma."))).toEqual([]);
  expect(inconclusive).toHaveLength(7);
});
