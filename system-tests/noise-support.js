import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

/** The verdicts on correct formulas, by their outcome. `settings` are those of a validation step. */
export async function verdictsUnder(noise, seeds, settings) {
  const program = join(import.meta.dirname, "noise-seeds.js");
  const halves = await Promise.all(
    [1, 2].map((first) =>
      promisify(execFile)(process.execPath, [program, first, 2, seeds, noise, JSON.stringify(settings)]),
    ),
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
