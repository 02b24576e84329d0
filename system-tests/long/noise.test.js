import { expect, it } from "vitest";
import { verdictsInParallelUnder } from "../noise-support.js";

it("with the default options and 50 MB/s of background, 95% of correct formulas pass and at most one of 200 fails", async () => {
  const { pass, fail } = await verdictsInParallelUnder(50e6, 200, {});
  expect(fail.length).toBeLessThanOrEqual(1);
  expect(pass.length).toBeGreaterThanOrEqual(190);
});
