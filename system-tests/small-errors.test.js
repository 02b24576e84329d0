import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { folderWith } from "../test-support/files.js";
import { validateOnModel } from "../test-support/pmon.js";

const RIGHT = {
  "dram.read": "CAS_COUNT.RD * 64",
  "dram.write": "HA.WRITE_BYTES",
  "dram.total": "MEM_BW_TOTAL",
  "remote.read": "REMOTE_READ_BYTES",
  "link.data": "DATA_FROM_QPI",
};
const SLIPS = [
  [1, undefined],
  [0.97, "factor"],
  [1.03, "factor"],
  [11 / 12, "missing-boxes"],
  [15 / 16, "missing-boxes"],
  [1.048576, "unit-prefix"],
  [1 / 1.048576, "unit-prefix"],
];

function validateAll(formulas, ...options) {
  const folder = folderWith({ "formulas.json": JSON.stringify(formulas) });
  const { verdicts } = validateOnModel(join(folder, "formulas.json"), "--budget", "0", ...options);
  return Object.fromEntries(verdicts.map((verdict) => [verdict.metric, verdict]));
}

describe.each(["snbep", "icx", "zen4"])(
  "on the model with the traffic rules of %s and 50 MB/s of background",
  (rules) => {
    it("right formulas pass, and each that is 3% off or more fails with its cause", () => {
      const cases = Object.entries(RIGHT).flatMap(([measures, formula]) =>
        SLIPS.map(([factor, kind]) => ({
          name: `${measures} * ${factor}`,
          formula: `${formula} * ${factor}`,
          measures,
          // No socket has 12 or 16 links to lose one of.
          kind: kind === "missing-boxes" && !measures.startsWith("dram.") ? "factor" : kind,
        })),
      );
      // Where stores may evade their reads, copy does not show that a formula leaves those reads out.
      cases.push({
        name: "no RFO",
        formula: "TOR_INSERTS.NID_MISS_OPCODE with:{opc=DRd,nid=other_nodes} * 64",
        measures: "remote.read",
        kind: "partial",
      });
      const verdicts = validateAll(
        Object.fromEntries(cases.map(({ name, formula, measures }) => [name, { formula, measures }])),
        ...["--traffic-rules", rules, "--noise", "50MB"],
      );
      expect(cases.map(({ name }) => [name, verdicts[name].verdict, verdicts[name].cause?.kind])).toEqual(
        cases.map(({ name, kind }) => [name, kind ? "fail" : "pass", kind]),
      );
      for (const measures of Object.keys(RIGHT)) expect(verdicts[`${measures} * 1`].resolution).toBeLessThan(0.03);
    });
  },
);

it("where the host itself reads 4% more, right formulas do not fail, and wrong ones do not pass", () => {
  const verdicts = validateAll(
    {
      reads: { formula: "CAS_COUNT.RD * 64", measures: "dram.read" },
      link: { formula: "DATA_FROM_QPI", measures: "link.data" },
      cancelling: { formula: "CAS_COUNT.RD * 64 / 1.04", measures: "dram.read" },
      cancellingLink: { formula: "DATA_FROM_QPI / 1.04", measures: "link.data" },
      wrong: { formula: "CAS_COUNT.RD * 64 * 11 / 12", measures: "dram.read" },
    },
    ...["--fault", "useless-prefetches"],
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

it("an LLC that keeps a part of the working set does not move a cold sweep's counts", () => {
  const { repeated, slopes } = JSON.parse(
    execFileSync(process.execPath, [join(import.meta.dirname, "thrash-resistant.js")], { encoding: "utf8" }),
  );
  console.log({ repeated, slopes });
  expect(repeated).toBeLessThan(0.9);
  expect(slopes).toEqual([expect.closeTo(1, 2), expect.closeTo(1, 2)]);
});
