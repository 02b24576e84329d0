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

describe("on the model", () => {
  it.each(Object.entries(MUTANTS))("each wrong formula for %s fails, with its cause", (measures, mutants) => {
    const formulas = mutants.map(([formula, , , misses]) => [formula, { formula, measures, misses }]);
    const file = join(folderWith({ "mutants.json": JSON.stringify(Object.fromEntries(formulas)) }), "mutants.json");
    const { status, verdicts } = validateOnModel(file, ...FAST);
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
