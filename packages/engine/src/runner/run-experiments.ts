import { type Run, type Step, errorMessage, sumOf } from "@pmon-bench/pmon-core";
import { type Demand, Workbench } from "@pmon-bench/workloads";
import type { Experiment } from "../experiment/schema.js";
import { type Control, ProgressTracker } from "../progress.js";
import { validationOfReported } from "../validation/reported.js";
import { runPreamble } from "./run-record.js";
import { workbenchSeconds } from "./estimates.js";
import type { Machine } from "../machine.js";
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
export function planExperiment(experiment: Experiment, machine: Machine): Plan {
  const asked = experiment.steps.flatMap((settings) => planStep(settings, machine));
  const implied = validationOfReported(
    experiment,
    asked.flatMap(({ reports }) => reports),
    machine,
  );
  const steps = [...asked, ...(implied ? planStep(implied, machine) : [])];
  const measurements = steps.flatMap((step) => step.measurements);
  const demands = measurements.flatMap((measurement) => measurement.demands);
  const ownBytes = measurements.reduce((most, measurement) => Math.max(most, measurement.ownBytes ?? 0), 0);
  checkMemory(demands, ownBytes, machine);
  return {
    experiment,
    steps,
    demands,
    seconds: workbenchSeconds(demands) + sumOf(measurements, ({ seconds }) => seconds),
    reserveSeconds: sumOf(measurements, ({ reserveSeconds }) => reserveSeconds ?? 0),
  };
}

interface RunHooks extends Control {
  /** Is given the run so far after each step. */
  keep?: (run: Run) => void;
  /** Is given the finished steps if a later one fails. */
  rescue?: (run: Run) => Promise<void>;
  /** Its steps are not run again. */
  earlier?: Run | undefined;
}

export async function runPlans(
  plans: readonly Plan[],
  machine: Machine,
  { onProgress, keep, rescue, earlier }: RunHooks = {},
): Promise<Run> {
  const done = plans
    .flatMap(({ steps }) => steps)
    .slice(0, earlier?.steps.length ?? 0)
    .flatMap(({ measurements }) => measurements);
  const seconds = sumOf(plans, (plan) => plan.seconds) - sumOf(done, (measurement) => measurement.seconds);
  const progress = new ProgressTracker(seconds, onProgress);
  const startedAt = new Date();
  const described = machine.describe();
  const host = { ...described, dimmPeak: earlier?.host.dimmPeak ?? described.dimmPeak };
  const results: Step[] = [...(earlier?.steps ?? [])];
  let [bufferBytes, planned] = [earlier?.memory.bufferBytes ?? 0, 0];
  const soFar = (): Run => ({
    ...runPreamble(earlier ? new Date(earlier.startedAt) : startedAt, bufferBytes),
    ...(earlier && { command: earlier.command }),
    source: machine.source,
    backend: machine.target.model ? "model" : machine.target.backend,
    seconds: (earlier?.seconds ?? 0) + (Date.now() - startedAt.getTime()) / 1000,
    host,
    experiments: plans.map(({ experiment }) => ({ name: experiment.name, definition: experiment })),
    steps: results,
  });
  try {
    for (const { experiment, steps, demands } of plans) {
      const left = steps.slice(results.length - planned);
      planned += steps.length;
      if (left.length === 0) continue;
      progress.begin("touching the buffers", workbenchSeconds(demands));
      const bench = await Workbench.open(machine.topology, demands, experiment.hugePages, machine.runtime);
      try {
        bufferBytes = Math.max(bufferBytes, bench.bufferBytes);
        for (const step of left) {
          results.push({ ...(await step.run(bench, progress)), experiment: experiment.name });
          keep?.({ ...soFar(), unfinished: "It was interrupted, or is still running." });
        }
      } finally {
        await bench.close();
      }
    }
  } catch (error) {
    if (results.length > 0) await rescue?.({ ...soFar(), unfinished: errorMessage(error) });
    throw error;
  }
  return soFar();
}
