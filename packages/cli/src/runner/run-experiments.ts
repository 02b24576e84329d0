import { type Run, type Step, errorMessage, sumOf } from "@pmon-bench/pmon-core";
import { type Demand, Workbench } from "@pmon-bench/workloads";
import type { Experiment } from "../experiment/schema.js";
import { type Progress, SILENCE, startProgress } from "../terminal/progress.js";
import { validationOfReported } from "../validation/reported.js";
import { runPreamble } from "./run-record.js";
import { workbenchSeconds } from "./estimates.js";
import type { Resources } from "./resources.js";
import { checkMemory } from "./sizing.js";
import { type PlannedStep, planStep } from "./steps.js";

export interface Plan {
  experiment: Experiment;
  steps: PlannedStep[];
  demands: Demand[];
  /** An estimate, and the time that may come on top while verdicts are inconclusive. */
  seconds: number;
  reserveSeconds: number;
}

/** Checks all of an experiment against the host, so that nothing long starts unless it can finish. */
export function planExperiment(experiment: Experiment, resources: Resources): Plan {
  const asked = experiment.steps.flatMap((settings) => planStep(settings, resources));
  const implied = validationOfReported(
    experiment,
    asked.flatMap(({ reports }) => reports),
    resources,
  );
  const steps = [...asked, ...(implied ? planStep(implied, resources) : [])];
  const measurements = steps.flatMap((step) => step.measurements);
  const demands = measurements.flatMap((measurement) => measurement.demands);
  const ownBytes = measurements.reduce((most, measurement) => Math.max(most, measurement.ownBytes ?? 0), 0);
  checkMemory(demands, ownBytes, resources);
  return {
    experiment,
    steps,
    demands,
    seconds: workbenchSeconds(demands) + sumOf(measurements, ({ seconds }) => seconds),
    reserveSeconds: sumOf(measurements, ({ reserveSeconds }) => reserveSeconds ?? 0),
  };
}

interface RunHooks {
  progress?: Progress;
  /** Is given the finished steps if a later one fails. */
  rescue?: ((run: Run) => Promise<void>) | undefined;
}

export async function runPlans(
  plans: readonly Plan[],
  resources: Resources,
  { progress = SILENCE, rescue }: RunHooks = {},
): Promise<Run> {
  const startedAt = new Date();
  const host = resources.describe();
  const results: Step[] = [];
  let bufferBytes = 0;
  const soFar = (): Run => ({
    ...runPreamble(startedAt, bufferBytes),
    source: resources.source,
    backend: resources.target.model ? "model" : resources.target.backend,
    seconds: (Date.now() - startedAt.getTime()) / 1000,
    host,
    experiments: plans.map(({ experiment }) => ({ name: experiment.name, definition: experiment })),
    steps: results,
  });
  try {
    for (const { experiment, steps, demands } of plans) {
      progress.begin("touching the buffers", workbenchSeconds(demands));
      const bench = await Workbench.open(resources.topology, demands, experiment.hugePages, resources.machine);
      try {
        bufferBytes = Math.max(bufferBytes, bench.bufferBytes);
        for (const step of steps) results.push({ ...(await step.run(bench, progress)), experiment: experiment.name });
      } finally {
        await bench.close();
      }
    }
  } catch (error) {
    progress.stop();
    if (results.length > 0) await rescue?.({ ...soFar(), unfinished: errorMessage(error) });
    throw error;
  }
  progress.stop();
  return soFar();
}

export function runWithProgress(
  plans: readonly Plan[],
  resources: Resources,
  rescue?: RunHooks["rescue"],
): Promise<Run> {
  return runPlans(plans, resources, { progress: startProgress(sumOf(plans, ({ seconds }) => seconds) || 1), rescue });
}
