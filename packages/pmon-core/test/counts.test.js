import { expect, it } from "vitest";
import { countsBetween, runningShare, totalCount, workPerSecond } from "../src/index.ts";

const count = (value, enabledNs = 100, runningNs = enabledNs) => ({
  count: `${value}`,
  enabledNs: `${enabledNs}`,
  runningNs: `${runningNs}`,
});

it("keeps all 64 bits", () => {
  const [gain] = countsBetween([count(2n ** 63n, 0)], [count(2n ** 64n - 1n)]);
  expect(totalCount([gain])).toBe(9_223_372_036_854_775_807n);
});

it("takes a difference across a wrap", () => {
  expect(countsBetween([count(2n ** 64n - 2n, 0)], [count(3)])[0].count).toBe("5");
});

it("scales up a counter that was shared, and says by how much", () => {
  const counts = [count(30, 100, 25), count(7)];
  expect([totalCount(counts), runningShare(counts)]).toEqual([127n, 0.25]);
});

it("gives null, not 0 or a partial sum, if a counter never ran", () => {
  expect(totalCount([count(0, 100, 0), count(7)])).toBeNull();
  expect(totalCount([])).toBeNull();
});

it("gives 0 for a process that slept throughout", () => {
  expect(totalCount([count(0, 0, 0)])).toBe(0n);
});

it("does not add the rates of threads that ran one after the other", () => {
  const threads = [
    { startNs: 0, endNs: 1e9, work: 10 },
    { startNs: 1e9, endNs: 2e9, work: 10 },
  ];
  expect(workPerSecond(threads)).toBe(10);
});
