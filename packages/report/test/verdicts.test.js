import { expect, it } from "vitest";
import { checkOf, sampleRun } from "../../../test-support/runs.js";
import { csvRowsOf, drawRun } from "../src/index.ts";
import { trustCard } from "../src/sections/trust.ts";

const textOf = (markup) =>
  markup
    .replace(/<[^>]*>/g, "")
    .replace(/\s+/g, " ")
    .trim();
const verdict = (metric, outcome, quantity = "dram.read", strength = "exact") => ({
  metric,
  quantity,
  verdict: outcome,
  strength,
  deviation: null,
});
const many = (count, ...rest) => Array.from({ length: count }, (_, index) => verdict(`${rest[0]}${index}`, ...rest));
const cardOf = (verdicts, run = sampleRun()) => textOf(trustCard(run, verdicts).parts.join(""));

function check(name, factor, range = [1, 1, 1]) {
  const made = checkOf([["load", range, factor]]);
  return { ...made, metric: { ...made.metric, name } };
}

const pageOf = (checks) => drawRun({ ...sampleRun(), steps: [{ type: "validation", experiment: "sample", checks }] });

it("the card names a lone formula, and never calls a weaker test a pass", () => {
  expect(cardOf([verdict("READS", "pass")])).toContain("The one formula passed. pass READS");
  expect(cardOf([verdict("DEPTH", "pass", "none", "bounds")])).toContain(
    "The one formula held under a weaker test that is no proof. in bounds DEPTH",
  );
});

it("the card says so if none failed", () => {
  expect(cardOf([verdict("READS", "pass"), verdict("NOISY", "inconclusive")])).toContain(
    "Of 2 formulas, none failed, 1 stayed inconclusive and 1 passed. inconclusive NOISY pass READS",
  );
});

it("the card of a long run counts all, and names the failures and what to use in their place", () => {
  const verdicts = [
    ...many(30, "pass"),
    verdict("WRITES", "pass", "dram.write"),
    ...many(9, "fail", "link.data"),
    verdict("BAD_READS", "fail"),
    ...many(20, "pass", "none", "relational"),
    ...many(5, "pass", "none", "bounds"),
    ...many(14, "unsupported", "none", null),
  ];
  expect(cardOf(verdicts)).toBe(
    "Which metrics can I trust? " +
      "Of 80 formulas, 10 failed, 31 passed, 25 held under a weaker test that is no proof and 14 could not be tested. " +
      "fail fail0, BAD_READS, fail1, fail2 (see all 10) pass DRAM reads (use pass0), DRAM writes (see all 31)",
  );
});

it("the card says that a benchmark's output has no counters", () => {
  expect(cardOf([], { ...sampleRun(), steps: [{ type: "benchmark" }] })).toMatch(
    /no counters, so none was tested\. Run pmon validate on the server/,
  );
});

it("the chart puts failures first, gives an error off the scale, and draws no missing one", async () => {
  const { html, charts } = await pageOf([check("RIGHT", 1), check("LOOSE", 1, [0, 1, 1]), check("<i>", 64)]);
  const rows = [...html.matchAll(/<summary class="row.*?<\/summary>/gs)].map(([row]) => row);
  expect(rows.map((row) => [textOf(row), row.includes('class="point"')])).toEqual([
    ["&#60;i&#62; DRAM reads 64 times, off the scale", true],
    ["LOOSE DRAM reads No test decided it. no error figure", false],
    ["RIGHT DRAM reads 0.0%", true],
  ]);
  expect(csvRowsOf(charts[0]).map(({ error }) => error)).toEqual([expect.closeTo(63), null, expect.closeTo(0)]);
});

it("unsupported formulas are grouped by reason, and every link finds its target", async () => {
  const untested = ["A", "B"].map((name) => ({ name, quantity: "dram.write", unsupported: "No such event." }));
  const { html } = await pageOf([...untested, check("RIGHT", 1), check("HALF", 0.5)]);
  expect(textOf(html)).toContain("A, B: No such event.");
  const targets = [...html.matchAll(/<a href="#(formula[^"]*)"/g)].map(([, id]) => id);
  expect(new Set(targets).size).toBe(5);
  expect(targets.filter((id) => !html.includes(` id="${id}"`))).toEqual([]);
});
