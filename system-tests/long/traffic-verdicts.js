import { describe, expect, it } from "vitest";
import { installed } from "../../test-support/pmon.js";
import { GUEST_READY, guestRunning } from "../guest-support.js";

const BUILT_IN = {
  "iMC.MEM_BW_READS": "dram.read",
  "iMC.MEM_BW_WRITES": "dram.write",
  "iMC.MEM_BW_TOTAL": "dram.total",
  "QPI.DATA_FROM_QPI": "link.data",
  "QPI.DATA_TO_QPI": "link.data",
};
const FACTORS = [0.94, 0.97, 1.03, 1.06];
const READ_SHARE = { formula: "iMC.MEM_BW_READS / iMC.MEM_BW_TOTAL", measures: "dram.readShare" };
const WRONG = [
  ...Object.entries(BUILT_IN).flatMap(([metric, measures]) =>
    FACTORS.map((factor) => [`${metric} * ${factor}`, { formula: `${metric} * ${factor}`, measures }]),
  ),
  ["low share", { ...READ_SHARE, formula: `0.94 * ${READ_SHARE.formula}` }],
  ["share of writes", { ...READ_SHARE, formula: `1 - ${READ_SHARE.formula}` }],
];
const RIGHT = [...Object.keys(BUILT_IN), "share"];

/** A guest uses one host core, so each backend has a test file of its own. */
export function describeVerdicts(backend) {
  describe.skipIf(!GUEST_READY || !installed("c++"))("in a guest whose counters follow its traffic", () => {
    const script = `
echo '${JSON.stringify({ share: READ_SHARE, ...Object.fromEntries(WRONG) })}' >own.json
pmon validate --json --backend ${backend} --budget 600 ${Object.keys(BUILT_IN).join(" ")} own.json >verdicts.json
`;
    const { json } = guestRunning(script, { traffic: true });

    it(`with the ${backend} backend, the DRAM and QPI formulas and the read share pass, and those 3% or 6% off fail`, () => {
      const { verdicts } = json("verdicts.json");
      const right = verdicts.slice(0, RIGHT.length);
      console.log(right.map(({ metric, reason }) => `${metric}: ${reason}`).join("\n"));
      expect(verdicts.map(({ metric, verdict }) => [metric, verdict])).toEqual([
        ...RIGHT.map((metric) => [metric, "pass"]),
        ...WRONG.map(([metric]) => [metric, "fail"]),
      ]);
    });
  });
}
