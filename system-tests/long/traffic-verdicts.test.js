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
const WRONG = Object.entries(BUILT_IN).flatMap(([metric, measures]) =>
  FACTORS.map((factor) => [`${metric} * ${factor}`, { formula: `${metric} * ${factor}`, measures }]),
);

const SCRIPT = `
echo '${JSON.stringify(Object.fromEntries(WRONG))}' >wrong.json
validate() { pmon validate --json --backend $1 --budget 600 ${Object.keys(BUILT_IN).join(" ")} wrong.json >$1.json; }
time validate perf
time validate direct
`;

describe.skipIf(!GUEST_READY || !installed("c++"))("in a guest whose counters follow its traffic", () => {
  const { json } = guestRunning(SCRIPT, { traffic: true });

  it.each(["perf", "direct"])(
    "through %s, the DRAM and link formulas pass, and those 3 or 6 percent off fail",
    (backend) => {
      const { verdicts } = json(`${backend}.json`);
      const right = verdicts.slice(0, Object.keys(BUILT_IN).length);
      console.log(right.map(({ metric, reason }) => `${metric}: ${reason}`).join("\n"));
      expect(verdicts.map(({ metric, verdict }) => [metric, verdict])).toEqual([
        ...Object.keys(BUILT_IN).map((metric) => [metric, "pass"]),
        ...WRONG.map(([metric]) => [metric, "fail"]),
      ]);
    },
  );
});
