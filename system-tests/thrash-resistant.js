// Prints what a thrash-resistant LLC leaves of the DRAM reads of repeated sweeps, and validation's slopes on the same set.
// It is a program of its own because the model runs several times slower inside the test runner.
import { valuesOfKernel, verdictsOf } from "@pmon-bench/analysis";
import { parseExperiment } from "@pmon-bench/engine";
import { planExperiment, runPlans } from "@pmon-bench/engine";
import { modelMachine } from "@pmon-bench/engine";

async function run(step) {
  const machine = modelMachine({ behaviour: { replacement: "thrash-resistant" } });
  const experiment = parseExperiment(
    JSON.stringify({ validate: false, steps: [{ ...step, size: "140MiB", seconds: 20 }] }),
    "",
    "resistant",
  );
  return runPlans([planExperiment(experiment, machine)], machine);
}

const [{ points, subjects }] = (await run({ measure: "counters", metrics: "dram.read" })).steps;
const sum = (items, key) => items.reduce((total, item) => total + item[key], 0);
const repeated = sum(valuesOfKernel(points[0], subjects).values, "value") / sum(points[0].passes[0].threads, "work");

const step = { measure: "validation", metrics: ["dram.read", "dram.write"], kernels: "update", repeats: 1, budget: 0 };
console.log(JSON.stringify({ repeated, slopes: verdictsOf(await run(step)).map(({ slope }) => slope) }));
