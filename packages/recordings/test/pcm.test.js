import { expect, it } from "vitest";
import { importedText as read } from "./importing.js";

/** The traffic grows from row to row. */
const csv = (seconds) =>
  `,,SKT0,SKT0\nDate,Time,Ch0Read,Mem Read (MB/s)\n${seconds
    .map((second, row) => `2026-01-05,10:00:${String(second).padStart(2, "0")}.000,${row + 1}0.00,${row + 1}0.00\n`)
    .join("")}`;

it.each([
  [[2, 4, 6, 30, 50, 52], 12, /Line 6: Rows before this one seem to be cut out.* 2 such cases/],
  [[2, 32, 34], 62, /Line 5: .*weighs too much/],
  [[2, 4, 6, 11], 11, /Line 6: .*differ in length/],
])("finds the time of rows at the seconds %j", async (times, duration, warning) => {
  const { seconds, warned } = await read(csv(times));
  expect([seconds, warned]).toEqual([duration, expect.stringMatching(warning)]);
});

it("never takes rates that grow for running totals", async () =>
  expect((await read(csv(Array.from({ length: 12 }, (_, second) => second)))).warnings).toEqual([]));
