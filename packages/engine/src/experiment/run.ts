import { type Run, type Step, elementAt, errorMessage, sumOf } from "@pmon-bench/pmon-core";
import type { Machine } from "../machine.js";
import { workbenchSeconds } from "../measuring/estimates.js";
import type { Measurement } from "../measuring/measurement.js";
import { type Control, ProgressTracker } from "../progress.js";
import { runPreamble } from "../run-preamble.js";
import type { PlannedStep } from "../steps/step.js";
import type { Plan } from "./plan.js";
import { type StepWork, matchSteps, mergeResults, workOf } from "./resume.js";
import { runStep } from "./run-step.js";
import { Workbenches } from "./workbenches.js";

interface RunHooks extends Pick<Control, "onProgress"> {
  /** Receives the run so far after each step. */
  onStep?: (run: Run) => void;
  /** Receives the finished steps if the call is aborted or cannot go on. */
  onFailure?: (run: Run) => Promise<void>;
  /** A run to resume. Only what it lacks is measured. */
  earlier?: Run | undefined;
}

function runnable({ step, indices = [] }: StepWork): Measurement<unknown>[] {
  return indices.map((index) => elementAt(step.measurements, index)).filter(({ refusal }) => !refusal);
}

export async function runPlans(
  plans: readonly Plan[],
  machine: Machine,
  { onProgress, onStep, onFailure, earlier }: RunHooks = {},
): Promise<Run> {
  const results = (earlier && matchSteps(plans, earlier)) ?? new Map<PlannedStep, Step>();
  const parts = plans.map((plan) => {
    const work = workOf(plan, results).filter(({ indices }) => indices);
    const measurements = work.flatMap(runnable);
    const setUpSeconds = workbenchSeconds(measurements.flatMap(({ demands }) => demands));
    return { plan, work, setUpSeconds, seconds: setUpSeconds + sumOf(measurements, ({ seconds }) => seconds) };
  });
  const progress = new ProgressTracker(
    sumOf(parts, ({ seconds }) => seconds),
    onProgress,
  );
  const startedAt = new Date();
  const described = machine.describe();
  const host = { ...described, dimmPeak: earlier?.host.dimmPeak ?? described.dimmPeak };
  const timeShare = plans[0]?.share ?? 1;
  let bufferBytes = earlier?.memory.bufferBytes ?? 0;
  const soFar = (): Run => ({
    ...runPreamble(earlier ? new Date(earlier.startedAt) : startedAt, bufferBytes),
    ...(earlier && { command: earlier.command }),
    source: machine.source,
    backend: machine.target.model ? "model" : machine.target.backend,
    seconds: (earlier?.seconds ?? 0) + (Date.now() - startedAt.getTime()) / 1000,
    host,
    simulation: machine.simulation,
    experiments: plans.map(({ experiment }) => ({ name: experiment.name, definition: experiment })),
    ...(timeShare < 1 && { timeShare }),
    steps: plans.flatMap(({ steps }) => steps.flatMap((step) => results.get(step) ?? [])),
  });
  try {
    for (const { plan, work, setUpSeconds } of parts) {
      if (work.length === 0) continue;
      progress.begin("touching the buffers", setUpSeconds);
      const workbenches = new Workbenches(work.map(runnable), plan.experiment.hugePages, machine);
      const context = { plan, workbenches, progress, signal: machine.signal };
      try {
        for (const each of work) {
          results.set(each.step, mergeResults(each, await runStep(each.step, each.indices ?? [], context)));
          bufferBytes = Math.max(bufferBytes, workbenches.bufferBytes);
          onStep?.({ ...soFar(), unfinished: "It was interrupted, or is still running." });
        }
      } finally {
        await workbenches.close();
      }
    }
  } catch (error) {
    if (results.size > 0) await onFailure?.({ ...soFar(), unfinished: errorMessage(error) });
    throw error;
  }
  return soFar();
}
