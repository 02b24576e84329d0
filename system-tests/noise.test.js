// Each of the nine metrics gets one seed here. The sweeps over more seeds are in long/.
import { expect, it } from "vitest";
import { verdictsOnModel } from "../test-support/model.js";
import { ONE_SHORT_ROUND, verdictsUnder } from "./noise-support.js";

// In one short round, a burst of background traffic leaves miss.latency inconclusive for about one seed in five.
it("with five times an idle server's background traffic, each correct metric passes, and only miss.latency may need more than one short round", async () => {
  const { pass, inconclusive } = await verdictsUnder(50e6, 9, ONE_SHORT_ROUND);
  expect(pass.length + inconclusive.length).toBe(9);
  for (const { metric, seed, noise } of inconclusive) {
    expect(metric).toBe("miss.latency");
    expect(await verdictsOnModel({ metrics: metric, model: { seed, noise } })).toMatchObject([{ verdict: "pass" }]);
  }
});

it("under heavy background traffic no correct formula fails, and those that it reaches are inconclusive", async () => {
  const { pass, fail, inconclusive } = await verdictsUnder(10e9, 9, ONE_SHORT_ROUND);
  expect(fail).toEqual([]);
  // The model's background traffic includes no DMA.
  expect(pass.filter(({ metric }) => !metric.startsWith("dma."))).toEqual([]);
  expect(inconclusive).toHaveLength(7);
});
