// A user's program. install.test.js type-checks it against the packed package, and then runs it.
import { writeFileSync } from "node:fs";
import { type Progress, count, render, run } from "pmon-bench";

const progress: Progress[] = [];
const finished = await run(
  { validate: false, steps: [{ measure: "loaded-latency", mixes: "reads", budget: 0, seconds: 0.06 }] },
  { backend: "model", onProgress: (event) => progress.push(event) },
);
writeFileSync("typed.html", await render(finished));

const controller = new AbortController();
const reason = new Error("That is enough.");
const outcome = await run("formulas", {
  backend: "model",
  signal: controller.signal,
  onProgress: () => controller.abort(reason),
}).catch((error: unknown) => error);

console.log(JSON.stringify({ fractions: progress.map(({ fraction }) => fraction), wasAborted: outcome === reason }));

/** Is never called. The compiler must refuse each of these. */
export async function mistakes(): Promise<string> {
  // @ts-expect-error The type of step is misspelt.
  await run({ steps: [{ measure: "bandwith" }] });
  // @ts-expect-error The setting is misspelt.
  await run({ steps: [{ measure: "latency", secnds: 1 }] });
  // @ts-expect-error The result has the type of what the action returns.
  return (await count(() => 1)).result;
}
