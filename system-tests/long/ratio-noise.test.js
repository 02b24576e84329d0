import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import { expect, it, onTestFinished } from "vitest";
import { ONE_SHORT_ROUND } from "../noise-support.js";

/** The verdicts on every built-in metric that the model can count, for each of several seeds. */
async function verdictsUnder(noise, seeds, settings) {
  const filename = new URL("../../test-support/model.js", import.meta.url).href;
  const pool = new Piscina({ filename, name: "verdictsOnModel", maxThreads: availableParallelism() });
  onTestFinished(() => pool.destroy());
  const runs = Array.from({ length: seeds }, (_, index) =>
    pool.run({ ...settings, strength: "bounds", model: { seed: index + 1, noise } }),
  );
  const verdicts = (await Promise.all(runs)).flat().filter(({ verdict }) => verdict !== "unsupported");
  const [pass, fail] = ["pass", "fail"].map((outcome) => verdicts.filter(({ verdict }) => verdict === outcome));
  console.log(`${pass.length} of ${verdicts.length} pass, and ${fail.length} fail`);
  return { share: pass.length / verdicts.length, failures: fail.map(({ metric, reason }) => `${metric}: ${reason}`) };
}

it("with 50 MB/s of background, no built-in metric fails and 95% pass", async () => {
  const { share, failures } = await verdictsUnder(50e6, 8, {});
  expect(failures).toEqual([]);
  expect(share).toBeGreaterThanOrEqual(0.95);
});

it.each([500e6, 10e9])("with one short round and %d bytes per second of background, none fails", async (noise) =>
  expect((await verdictsUnder(noise, 4, ONE_SHORT_ROUND)).failures).toEqual([]),
);
