import { describe, expect, it } from "vitest";
import { GUEST_READY, guestRunning } from "../guest-support.js";

const SCRIPT = `
echo 'steps: [{ measure: validation, metrics: [dram.read, dram.write], kernels: [load, copy], size: 256MiB, budget: 0 }]' >dram.yaml
pmon run dram.yaml --out . --json >verdicts.json; echo $? >run.exit
`;

describe.skipIf(!GUEST_READY)("pmon run in a guest whose DRAM counters ignore the traffic", () => {
  const { files, json } = guestRunning(SCRIPT);

  it("passes no formula, exits with 1 if any fails, and draws its report", () => {
    const { verdicts } = json("verdicts.json");
    expect(verdicts).toMatchObject(
      ["iMC.MEM_BW_READS", "iMC.MEM_BW_WRITES"].map((metric) => ({
        metric,
        verdict: expect.stringMatching(/fail|inconclusive/),
      })),
    );
    expect(files["run.exit"]).toBe(verdicts.some(({ verdict }) => verdict === "fail") ? "1\n" : "0\n");
    expect(files["report.html"]).toContain("iMC.MEM_BW_READS");
  });
});
