import { expect, it } from "vitest";
import { observedTrafficRows } from "../src/sections/observed-traffic.ts";

it("traffic on an unknown socket is expected as a range on each, and not as 0", () => {
  const counts = [0, 1].map((socket) => ({
    event: "e",
    pmu: "iio",
    socket,
    count: `${socket * 3e9}`,
    enabledNs: "1",
    runningNs: "1",
  }));
  const expected = { "dma.toHost": [{ socket: null, low: 3e9, nominal: 3e9, high: 3e9 }] };
  expect(
    observedTrafficRows({ expected, counted: { seconds: 1, counts } }, [
      { name: "dma.toHost", formula: "e", scale: 1 },
    ]),
  ).toEqual([
    ["dma.toHost", "0", "0", "0 to 3"],
    ["dma.toHost", "1", "3", "0 to 3"],
  ]);
});
