import { availableParallelism } from "node:os";
import { Piscina } from "piscina";
import { expect, it } from "vitest";
import { RIGHT_EVENTS } from "../../test-support/discovery.js";

const QUANTITIES = Object.keys(RIGHT_EVENTS);
/** One search for each seed, taking the quantities in turn. */
const SEARCHES = Array.from({ length: 50 }, (_, index) => ({
  quantity: QUANTITIES[index % QUANTITIES.length],
  model: { seed: index + 1, noise: 50e6 },
}));

it("without the right events, no formula passes under 50 seeds of noise, and the nearest is named", async () => {
  const filename = new URL("../../test-support/discovery.js", import.meta.url).href;
  const pool = new Piscina({ filename, name: "searchWithoutRightEvents", maxThreads: availableParallelism() });
  try {
    const found = await Promise.all(SEARCHES.map((search) => pool.run(search)));
    expect(found.flat().filter(({ verdict }) => verdict === "pass")).toEqual([]);
    expect(found.filter((nearest) => nearest.length === 0)).toEqual([]);
  } finally {
    await pool.destroy();
  }
});
