import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import { expect, it } from "vitest";
import { RIGHT_EVENTS } from "../../test-support/discovery.js";

const SEEDS = Array.from({ length: 50 }, (_, index) => index + 1);

it.each(Object.keys(RIGHT_EVENTS))(
  "without the right events, no formula passes for %s under 50 seeds of noise",
  async (quantity) => {
    const filename = new URL("../../test-support/discovery.js", import.meta.url).href;
    const pool = new Piscina({ filename, name: "searchWithoutRightEvents", maxThreads: availableParallelism() });
    try {
      const searches = await Promise.all(SEEDS.map((seed) => pool.run({ quantity, model: { seed, noise: 50e6 } })));
      expect(searches.flat().filter(({ verdict }) => verdict === "pass")).toEqual([]);
      expect(searches.filter((nearest) => nearest.length === 0)).toEqual([]);
    } finally {
      await pool.destroy();
    }
  },
);
