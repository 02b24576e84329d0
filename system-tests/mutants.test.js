import { readFileSync } from "node:fs";
import { join } from "node:path";
import { verdictsOf } from "@pmon-bench/analysis";
import { InputError } from "@pmon-bench/pmon-core";
import { beforeAll, describe, expect, it } from "vitest";
import { parse } from "yaml";
import { PROJECT } from "../test-support/files.js";
import { runOnModel, verdictsOnModel } from "../test-support/model.js";
import { pmon } from "../test-support/pmon.js";
import { FAULTY_RUNS, MUTANTS, REFUSED } from "./mutants.js";

const SECONDS = 0.1;

function expectFailure(verdict, kind, text = /./) {
  expect
    .soft(verdict, verdict.reason)
    .toMatchObject({ verdict: "fail", cause: { kind, text: expect.stringMatching(text) } });
}

describe("formulas on the model", () => {
  // These are model-labelled from the manual, without sight of the diagnosis. They stay an independent test only as long
  // as the diagnosis is not tuned to them.
  const { wrong, right } = JSON.parse(readFileSync(join(import.meta.dirname, "independent-formulas.json"), "utf8"));
  const mutants = Object.entries(MUTANTS).flatMap(([measures, rows]) =>
    rows.map(([formula, kind, text, misses]) => ({ formula, measures, misses, kind, text })),
  );
  const cases = [...wrong, ...right, ...mutants];
  let verdicts;
  const verdictOf = (entry) => verdicts.find(({ metric }) => metric === `f${cases.indexOf(entry)}`);

  // One validation judges them all, so each kernel is set up once.
  beforeAll(async () => {
    const named = cases.map(({ formula, measures, misses }, index) => [`f${index}`, { formula, measures, misses }]);
    verdicts = await verdictsOnModel({ formulas: Object.fromEntries(named), seconds: SECONDS });
    expect(verdicts).toHaveLength(cases.length);
  });

  it("independently written wrong formulas all fail, 90% of them with the expected cause", () => {
    expect(wrong.map((entry) => verdictOf(entry).verdict)).toEqual(wrong.map(() => "fail"));
    const explained = wrong.filter((entry) => entry.causes.includes(verdictOf(entry).cause.kind));
    console.log(`${explained.length} of ${wrong.length} have the expected cause`);
    expect(explained.length / wrong.length).toBeGreaterThanOrEqual(0.9);
  });

  it("independently written correct formulas pass", () =>
    expect(right.map((entry) => verdictOf(entry).verdict)).toEqual(right.map(() => "pass")));

  it.each(mutants)("$formula fails for $measures as $kind", (mutant) =>
    expectFailure(verdictOf(mutant), mutant.kind, mutant.text),
  );

  it.each(REFUSED)("%s is refused as bad input", async (formula, message) => {
    const validation = verdictsOnModel({ formulas: { [formula]: { formula, measures: "dram.read" } } });
    await expect(validation).rejects.toThrow(InputError);
    await expect(validation).rejects.toThrow(message);
  });
});

describe("faults of the model", () => {
  it.each(FAULTY_RUNS)("%s fails %s as %s", async (fault, metrics, kind, text) => {
    const [verdict] = await verdictsOnModel({ metrics, seconds: SECONDS, model: { faults: [fault] } });
    expectFailure(verdict, kind, text);
  });

  it("a home agent that loses events fails only its own metrics and identities", async () => {
    const experiment = parse(readFileSync(join(PROJECT, "experiments", "bandwidth-formulas.yaml"), "utf8"));
    const run = await runOnModel(experiment, { faults: ["lossy-home-agent"] });
    expect(verdictsOf(run).map(({ metric, cause }) => [metric, cause?.kind])).toEqual([
      ["iMC.MEM_BW_READS", undefined],
      ["HA.READ_BYTES", "factor"],
      ["iMC.MEM_BW_WRITES", undefined],
      ["HA.WRITE_BYTES", "factor"],
      ["iMC.MEM_BW_TOTAL", undefined],
      ["HA.READ_BYTES = iMC.MEM_BW_READS", "boxes-disagree"],
      ["HA.WRITE_BYTES = iMC.MEM_BW_WRITES", "boxes-disagree"],
    ]);
  });
});

describe("pmon validate on the model", () => {
  const validate = (...args) => pmon(["validate", "--backend", "model", ...args]);

  it("exits with 1 when a fault fails a metric", () => {
    const { status, stdout } = validate("dma.toHost", "--fault", "dead-slice", "--seconds", "0.1", "--json");
    expect(status).toBe(1);
    expectFailure(JSON.parse(stdout).verdicts[0], "missing-boxes", /6 of 8/);
  });

  it("exits with 2 when a formula is refused", () => {
    const result = validate("--formula", "CAS_COUNT.RD * 64 / SECONDS / 1e9", "--measures", "dram.read");
    expect(result).toMatchObject({ status: 2, stderr: expect.stringMatching(/--unit GB\/s/) });
  });
});
