import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, it } from "vitest";

/** Correct formulas, with one round of short samples, which is when chance has most room. */
async function verdictsUnder(noise, seeds) {
  const program = join(import.meta.dirname, "noise-seeds.js");
  const halves = await Promise.all(
    [1, 2].map((first) => promisify(execFile)(process.execPath, [program, first, 2, seeds, noise])),
  );
  const verdicts = halves.flatMap(({ stdout }) =>
    stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  );
  const [pass, fail, inconclusive] = ["pass", "fail", "inconclusive"].map((outcome) =>
    verdicts.filter(({ verdict }) => verdict === outcome),
  );
  console.log(
    `${noise / 1e6} MB/s: ${pass.length} pass, ${inconclusive.length} inconclusive, ${fail.length} fail`,
    fail,
  );
  return { pass, fail, inconclusive };
}

it("over 200 seeds of five times an idle server's background, at most one correct formula fails, and 95% pass", async () => {
  const { pass, fail } = await verdictsUnder(50e6, 200);
  expect(fail.length).toBeLessThanOrEqual(1);
  expect(pass.length).toBeGreaterThanOrEqual(190);
});

it("under heavy background no correct formula fails, and those that the background reaches are inconclusive", async () => {
  const { pass, fail, inconclusive } = await verdictsUnder(10e9, 18);
  expect(fail).toEqual([]);
  // Other programs do no I/O in the model.
  expect(pass.filter(({ metric }) => !metric.startsWith("dma."))).toEqual([]);
  expect(inconclusive).toHaveLength(14);
});
