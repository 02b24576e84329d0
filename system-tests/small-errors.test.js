import { valuesOfKernel } from "@pmon-bench/analysis";
import { findPlatform, sumOf } from "@pmon-bench/pmon-core";
import { describe, expect, it } from "vitest";
import { runOnModel, verdictsOnModel } from "../test-support/model.js";

const CORRECT = {
  "dram.read": "CAS_COUNT.RD * 64",
  "dram.write": "HA.WRITE_BYTES",
  "dram.total": "MEM_BW_TOTAL",
  "remote.read": "REMOTE_READ_BYTES",
  "link.data": "DATA_FROM_QPI",
};
/** Factors by which a formula is wrong, each with the cause that should be named. */
const ERRORS = [
  [1, undefined],
  [0.97, "factor"],
  [1.03, "factor"],
  [11 / 12, "missing-boxes"],
  [15 / 16, "missing-boxes"],
  [1.048576, "unit-prefix"],
  [1 / 1.048576, "unit-prefix"],
];

async function verdictsByName(formulas, model) {
  const verdicts = await verdictsOnModel({ formulas, budget: 0, model });
  return Object.fromEntries(verdicts.map((verdict) => [verdict.metric, verdict]));
}

describe.each(["snbep", "icx", "zen4"])(
  "on the model with the traffic rules of %s and 50 MB/s of background",
  (platform) => {
    it("correct formulas pass, and each that is 3% off or more fails with its cause", async () => {
      const cases = Object.entries(CORRECT).flatMap(([measures, formula]) =>
        ERRORS.map(([factor, kind]) => ({
          name: `${measures} * ${factor}`,
          formula: `${formula} * ${factor}`,
          measures,
          // No socket has 12 or 16 QPI links, so a missing box cannot explain the error.
          kind: kind === "missing-boxes" && !measures.startsWith("dram.") ? "factor" : kind,
        })),
      );
      // With write-allocate evasion, copy alone does not show that a formula omits RFOs.
      cases.push({
        name: "no RFO",
        formula: "TOR_INSERTS.NID_MISS_OPCODE with:{opc=DRd,nid=other_nodes} * 64",
        measures: "remote.read",
        kind: "partial",
      });
      const verdicts = await verdictsByName(
        Object.fromEntries(cases.map(({ name, formula, measures }) => [name, { formula, measures }])),
        { rules: findPlatform(platform).rules, noise: 50e6 },
      );
      expect(cases.map(({ name }) => [name, verdicts[name].verdict, verdicts[name].cause?.kind])).toEqual(
        cases.map(({ name, kind }) => [name, kind ? "fail" : "pass", kind]),
      );
      for (const measures of Object.keys(CORRECT)) expect(verdicts[`${measures} * 1`].resolution).toBeLessThan(0.03);
    });
  },
);

it("where the host itself reads 4% more, correct formulas do not fail, and wrong ones do not pass", async () => {
  const verdicts = await verdictsByName(
    {
      reads: { formula: "CAS_COUNT.RD * 64", measures: "dram.read" },
      link: { formula: "DATA_FROM_QPI", measures: "link.data" },
      cancelling: { formula: "CAS_COUNT.RD * 64 / 1.04", measures: "dram.read" },
      cancellingLink: { formula: "DATA_FROM_QPI / 1.04", measures: "link.data" },
      wrong: { formula: "CAS_COUNT.RD * 64 * 11 / 12", measures: "dram.read" },
    },
    { faults: ["useless-prefetches"] },
  );
  const suspected = {
    verdict: "inconclusive",
    suspect: "expectation",
    reason: expect.stringContaining("the expectation or the host is the suspect"),
  };
  expect(verdicts).toMatchObject({
    reads: suspected,
    link: suspected,
    cancelling: suspected,
    cancellingLink: { verdict: expect.not.stringMatching("pass") },
    wrong: { verdict: "fail", cause: { kind: "missing-boxes" } },
  });
});

it("a thrash-resistant LLC keeps a part of a set that is swept repeatedly, and leaves a cold sweep's counts exact", async () => {
  const model = { behaviour: { replacement: "thrash-resistant" } };
  const size = "140MiB";
  // At the model's time scale, 5 s is about two sweeps of the set.
  const repeated = { measure: "counters", metrics: "dram.read", size, seconds: 5 };
  const [{ points, subjects }] = (await runOnModel({ steps: [repeated] }, model)).steps;
  const readBytes = sumOf(valuesOfKernel(points[0], subjects).values, ({ value }) => value);
  expect(readBytes / sumOf(points[0].passes[0].threads, ({ work }) => work)).toBeLessThan(0.9);

  const metrics = ["dram.read", "dram.write"];
  const verdicts = await verdictsOnModel({
    metrics,
    kernels: "update",
    repeats: 1,
    budget: 0,
    size,
    seconds: 20,
    model,
  });
  expect(verdicts.map(({ slope }) => slope)).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 2)]);
});
