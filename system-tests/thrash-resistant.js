// Prints what a thrash-resistant LLC leaves of the DRAM reads of repeated sweeps, and validation's slopes on the same set.
// It is a program of its own because the model runs several times slower inside the test runner.
import { valuesOfKernel, verdictsOf } from "@pmon-bench/report/analysis";
import { parseExperiment } from "../packages/cli/dist/experiment/parse.js";
import { planExperiment, runPlans } from "../packages/cli/dist/runner/run-experiments.js";
import { modelResources } from "../packages/cli/dist/simulation/model-resources.js";

async function run(step) {
  const resources = modelResources({ behaviour: { replacement: "thrash-resistant" } });
  const experiment = parseExperiment(
    JSON.stringify({ validate: false, steps: [{ ...step, size: "140MiB", seconds: 20 }] }),
    "",
    "resistant",
  );
  return runPlans([planExperiment(experiment, resources)], resources);
}

const [{ points, subjects }] = (await run({ measure: "counters", metrics: "dram.read" })).steps;
const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);
const repeated = sum(valuesOfKernel(points[0], subjects).values, "value") / sum(points[0].passes[0].threads, "work");

const step = { measure: "validation", metrics: ["dram.read", "dram.write"], kernels: "update", repeats: 1, budget: 0 };
console.log(JSON.stringify({ repeated, slopes: verdictsOf(await run(step)).map(({ slope }) => slope) }));
