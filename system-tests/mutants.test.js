import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../test-support/files.js";
import { pmon, validateOnModel } from "../test-support/pmon.js";
import { FAULTY_RUNS, MUTANTS, REFUSED } from "./mutants.js";

const FAST = ["--seconds", "0.1"];

function expectFailure(verdict, kind, text = /./) {
  expect
    .soft(verdict, verdict.reason)
    .toMatchObject({ verdict: "fail", cause: { kind, text: expect.stringMatching(text) } });
}

function validateAll(entries) {
  const formulas = entries.map(({ formula, measures, misses }, index) => [`f${index}`, { formula, measures, misses }]);
  const folder = folderWith({ "formulas.json": JSON.stringify(Object.fromEntries(formulas)) });
  return validateOnModel(join(folder, "formulas.json"), ...FAST);
}

describe("on the model", () => {
  // Model-labelled from the manual, without sight of the diagnosis. Fitting that to them would end their independence.
  const { wrong, right } = JSON.parse(readFileSync(join(import.meta.dirname, "independent-formulas.json"), "utf8"));

  it("independently written wrong formulas all fail, 90% of them with the expected cause", () => {
    const { verdicts } = validateAll(wrong);
    expect(verdicts.map(({ verdict }) => verdict)).toEqual(wrong.map(() => "fail"));
    const explained = wrong.filter(({ causes }, index) => causes.includes(verdicts[index].cause.kind));
    console.log(`${explained.length} of ${wrong.length} have the expected cause`);
    expect(explained.length / wrong.length).toBeGreaterThanOrEqual(0.9);
  });

  it("independently written correct formulas pass", () =>
    expect(validateAll(right).verdicts.map(({ verdict }) => verdict)).toEqual(right.map(() => "pass")));

  it.each(Object.entries(MUTANTS))("each wrong formula for %s fails, with its cause", (measures, mutants) => {
    const { status, verdicts } = validateAll(mutants.map(([formula, , , misses]) => ({ formula, measures, misses })));
    expect([status, verdicts.length]).toEqual([1, mutants.length]);
    mutants.forEach(([, kind, text], index) => expectFailure(verdicts[index], kind, text));
  });

  it.each(FAULTY_RUNS)("the fault %s fails %s as %s", (fault, metric, kind, text) => {
    expectFailure(validateOnModel(metric, "--fault", fault, ...FAST).verdicts[0], kind, text);
  });

  it("a home agent that loses events fails only its identities", () => {
    const out = folderWith();
    const { stdout } = pmon([
      "run",
      "bandwidth-formulas",
      "--backend",
      "model",
      "--fault",
      "lossy-home-agent",
      "--out",
      out,
      "--json",
    ]);
    expect(JSON.parse(stdout).verdicts.map(({ metric, cause }) => [metric, cause?.kind])).toEqual([
      ["iMC.MEM_BW_READS", undefined],
      ["iMC.MEM_BW_WRITES", undefined],
      ["iMC.MEM_BW_TOTAL", undefined],
      ["HA.READ_BYTES = iMC.MEM_BW_READS", "boxes-disagree"],
      ["HA.WRITE_BYTES = iMC.MEM_BW_WRITES", "boxes-disagree"],
    ]);
  });

  it.each(REFUSED)("%s is refused", (formula, message) => {
    const result = pmon(["validate", "--backend", "model", "--formula", formula, "--measures", "dram.read"]);
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
