import { expect, it } from "vitest";
import { matchingVariants } from "../likwid.ts";
import { comparePairs } from "../pairs.ts";

it("alternates who goes first, and takes the median of the pairs' ratios", () => {
  const order = [];
  const side = (name, values) => () => (order.push(name), values.shift());
  const result = comparePairs(3, side("ours", [2, 30, 4]), side("theirs", [1, 10, 8]));
  expect(order).toEqual(["ours", "theirs", "theirs", "ours", "ours", "theirs"]);
  expect(result).toEqual({ ours: 4, theirs: 8, ratio: 2, lowest: 0.5, highest: 3 });
});

it("matches likwid's variants by kind of store, precision and instruction set", () => {
  const names = "stream stream_avx stream_avx_fma stream_avx512 stream_mem stream_mem_avx stream_sp_avx triad_avx";
  const listing = names
    .split(" ")
    .map((name) => `${name} - text`)
    .join("\n");
  expect(matchingVariants("triad", listing, ["avx"])).toEqual(["stream", "stream_avx"]);
  expect(matchingVariants("triad-nt", listing, ["avx"])).toEqual(["stream_mem", "stream_mem_avx"]);
});
