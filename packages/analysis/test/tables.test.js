import { expect, it } from "vitest";
import { sampleRun } from "../../../test-support/runs.js";
import { tablesOf } from "../src/index.ts";

const tablesOfNewStep = (fields) => tablesOf({ type: "tlb-reach", experiment: "sample", ...fields }, sampleRun());

it("shows the scalar fields of a new type of step's points, and a missing number as a dash", () => {
  const points = [
    { pages: 1536, nsPerLoad: 4.5678, samples: [1, 2] },
    { pages: 4096, nsPerLoad: null, huge: true },
  ];
  expect(tablesOfNewStep({ points })).toEqual([
    {
      title: "tlb-reach",
      headings: ["pages", "nsPerLoad", "huge"],
      rows: [
        ["1536", "4.57", "–"],
        ["4096", "–", "true"],
      ],
    },
  ]);
});

it("shows a new type of step without points as one row", () =>
  expect(tablesOfNewStep({ entries: 64 })).toEqual([{ title: "tlb-reach", headings: ["entries"], rows: [["64"]] }]));

it("gives no plain table for the steps that are shown in other ways", () => {
  const run = sampleRun();
  expect(run.steps.flatMap((step) => tablesOf(step, run))).toEqual([]);
});
