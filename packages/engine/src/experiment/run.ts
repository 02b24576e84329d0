import { type Run, type Step, errorMessage, isGivenPeak, sumOf } from "@pmon-bench/pmon-core";
import type { Machine } from "../machine.js";
import { workbenchSeconds } from "../measuring/estimates.js";
import type { Measurement } from "../measuring/measurement.js";
import { HeldTrials } from "../measuring/trials.js";
import { type Control, ProgressTracker } from "../progress.js";
import { runPreamble } from "../run-preamble.js";
import type { PlannedStep } from "../steps/step.js";
import type { Plan } from "./plan.js";
import { type StepWork, matchSteps, mergeResults, workOf } from "./resume.js";
import { type StepContext, runStep } from "./run-step.js";
import { SavePacer } from "./save-pacer.js";
import { runningOrder, secondsOfSteps } from "./schedule.js";
import { Workbenches } from "./workbenches.js";

interface RunHooks extends Pick<Control, "onProgress"> {
  /** Receives the run so far after each step. */
  onStep?: (run: Run) => void;
  /** Receives the run so far between the points of a step: after the first, and then every few seconds. */
  onPartOfStep?: ((run: Run) => void) | undefined;
  /** Receives the finished steps and points if the call is aborted or cannot go on. */
  onFailure?: (run: Run) => Promise<void>;
  /** A run to resume. Only what it lacks is measured. */
  earlier?: Run | undefined;
}

function runnable({ step, indices = [] }: StepWork): Measurement<unknown>[] {
  return runningOrder(step, indices)
    .map(({ measurement }) => measurement)
    .filter(({ refusal }) => !refusal);
}

export async function runPlans(
  plans: readonly Plan[],
  machine: Machine,
  { onProgress, onStep, onPartOfStep, onFailure, earlier }: RunHooks = {},
): Promise<Run> {
  const results = (earlier && matchSteps(plans, earlier)) ?? new Map<PlannedStep, Step>();
  const parts = plans.map((plan) => {
    const work = workOf(plan, results).filter(({ indices }) => indices);
    const measurements = work.flatMap(runnable);
    const setUpSeconds = workbenchSeconds(measurements.flatMap(({ demands }) => demands));
    return { plan, work, setUpSeconds, seconds: setUpSeconds + sumOf(secondsOfSteps(work), (seconds) => seconds) };
  });
  const progress = new ProgressTracker(
    sumOf(parts, ({ seconds }) => seconds),
    onProgress,
  );
  const startedAt = new Date();
  const described = machine.describe();
  const host = {
    ...described,
    dimmPeak: isGivenPeak(described.dimmPeak) ? described.dimmPeak : (earlier?.host.dimmPeak ?? described.dimmPeak),
  };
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
  const unfinished = (): Run => ({ ...soFar(), unfinished: "It was interrupted, or is still running." });
  const pacer = new SavePacer();
  // Building a step takes time in proportion to its points, so that waits until the step is saved.
  let addCurrentStep: (() => void) | undefined;
  try {
    for (const { plan, work, setUpSeconds } of parts) {
      if (work.length === 0) continue;
      progress.begin("touching the buffers", setUpSeconds);
      const workbenches = new Workbenches(work.map(runnable), plan.experiment.hugePages, machine);
      const trials: StepContext["trials"] = new HeldTrials();
      try {
        for (const each of work) {
          const add = (step: Step): void => {
            results.set(each.step, mergeResults(each, step));
            bufferBytes = Math.max(bufferBytes, workbenches.bufferBytes);
          };
          const onPart: StepContext["onPart"] = (stepSoFar) => {
            addCurrentStep = () => add(stepSoFar());
            if (onPartOfStep)
              pacer.saveIfDue(() => {
                add(stepSoFar());
                onPartOfStep(unfinished());
              });
          };
          const position = plans.flatMap(({ steps }) => steps).indexOf(each.step);
          add(await runStep(each, { plan, workbenches, progress, signal: machine.signal, trials, position, onPart }));
          addCurrentStep = undefined;
          pacer.save(() => onStep?.(unfinished()));
        }
      } finally {
        await workbenches.close();
      }
    }
  } catch (error) {
    addCurrentStep?.();
    if (results.size > 0) await onFailure?.({ ...soFar(), unfinished: errorMessage(error) });
    throw error;
  }
  return soFar();
}
