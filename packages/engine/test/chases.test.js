import { expect, it } from "vitest";
import { cachedBytes } from "../src/validation/chases.ts";

const MiB = 2 ** 20;
const sizeFor = (l2, llc) =>
  cachedBytes(
    { id: 0 },
    { topology: { caches: [l2, llc].map((size, index) => ({ level: 2 + index, bytes: size * MiB, cpus: [0] })) } },
  );

it.each([
  ["E5-2680", 0.25, 20],
  ["Gold 6248", 1, 27.5],
  ["Gold 6326", 1.25, 24],
  ["Gold 6426Y", 2, 37.5],
])("the Xeon %s has a control that misses its L2 and fits its LLC eight times over", (_, l2, llc) => {
  expect(sizeFor(l2, llc)).toBeGreaterThanOrEqual(2 * l2 * MiB);
  expect(sizeFor(l2, llc)).toBeLessThanOrEqual(((l2 + llc) * MiB) / 8);
});

it("an LLC of four times the L2 has none", () => expect(sizeFor(4, 16)).toBeUndefined());
