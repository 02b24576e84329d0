import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { elementAt } from "@pmon-bench/pmon-core";
import { parseRun } from "@pmon-bench/pmon-core/run-file";
import { loadedPointOf } from "@pmon-bench/analysis";
import { median } from "simple-statistics";
import { type Contest, comparePairs } from "./pairs.js";
import { pmon, pmonBench } from "./programs.js";

const EXPERIMENT = "steps: [{ measure: loaded-latency, mixes: reads, budget: 0, seconds: 0.3 }]";

/** The latency at a curve's smallest load above none. */
function lightestPoint(folder: string): number {
  pmon(["run", join(folder, "loaded.yaml"), "--out", folder, "--overwrite"]);
  const { steps } = parseRun(readFileSync(join(folder, "run.json"), "utf8"), "run.json");
  const points = steps.flatMap((step) => (step.type === "loaded-latency" ? elementAt(step.curves, 0).points : []));
  const loads = points.map(loadedPointOf).filter(({ injected }) => injected.median > 0);
  return elementAt(
    loads.toSorted((a, b) => a.injected.median - b.injected.median),
    0,
  ).latency.median;
}

export const LOADED_CONTEST: Contest = {
  name: "loaded latency, lightest point",
  unit: "ns",
  target: [0.9, 1.1],
  run(pairs) {
    const folder = mkdtempSync(join(tmpdir(), "pmon-loaded-"));
    try {
      writeFileSync(join(folder, "loaded.yaml"), EXPERIMENT);
      const idle = (): number => median(pmonBench("chase", { seconds: 0.3 }).samples);
      return Promise.resolve({ peer: "pmon bench chase", ...comparePairs(pairs, () => lightestPoint(folder), idle) });
    } finally {
      rmSync(folder, { recursive: true });
    }
  },
};
