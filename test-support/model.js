// Runs experiments on the simulated E5-2680 within the test's process.
import { verdictsOf } from "@pmon-bench/analysis";
import { modelMachine, parseExperiment, planExperiment, runPlans } from "@pmon-bench/engine";

/** `experiment` is the content of an experiment file, and `model` holds the options of `modelMachine`. */
export async function runOnModel(experiment, model = {}) {
  const machine = modelMachine(model);
  const parsed = parseExperiment(JSON.stringify({ validate: false, ...experiment }), "test.yaml", "test");
  return runPlans([planExperiment(parsed, machine)], machine);
}

/** Runs one validation step with these settings. */
export async function verdictsOnModel({ model, ...settings }) {
  return verdictsOf(await runOnModel({ steps: [{ measure: "validation", ...settings }] }, model));
}
