import type { Failure } from "@pmon-bench/analysis";
import { HostError, elementAt, formatDuration, sumOf } from "@pmon-bench/pmon-core";
import type { Machine } from "../machine.js";
import { workbenchSeconds } from "../measuring/estimates.js";
import { planPoint } from "../measuring/measurement.js";
import { checkMemoryFor } from "../measuring/sizing.js";
import { STEP_TYPES } from "../steps/index.js";
import { type PlannedStep, emptyStep } from "../steps/step.js";
import { shortened } from "./definitions.js";
import { impliedValidation } from "./implied-validation.js";
import { secondsOfSteps } from "./schedule.js";
import type { Experiment, StepSettings } from "./schema.js";

export interface Plan {
  experiment: Experiment;
  steps: PlannedStep[];
  /** The last step, if it was added to validate the metrics that the others report. */
  implied: PlannedStep | undefined;
  /** Whether a step or point that fails is recorded, so that the others can go on. Otherwise its error is thrown. */
  keepsGoing: boolean;
  /** The estimated time, and the time that further samples may add while verdicts are inconclusive. */
  seconds: number;
  reserveSeconds: number;
  /** The factor by which its measuring times were cut to fit a budget. */
  share?: number;
}

function planStep(settings: StepSettings, machine: Machine): PlannedStep[] {
  const matching = STEP_TYPES.filter(({ schema }) => schema.shape.measure.value === settings.measure);
  const type: { plan(settings: StepSettings, machine: Machine): PlannedStep[] } = elementAt(matching, 0);
  return type.plan(settings, machine).map((step) => ({
    ...step,
    measurements: step.measurements.map((measurement) =>
      planPoint({ label: measurement.label, cell: measurement.cell }, () => {
        checkMemoryFor([measurement], machine);
        return measurement;
      }),
    ),
  }));
}

function planImplied(experiment: Experiment, asked: readonly PlannedStep[], machine: Machine): PlannedStep | undefined {
  const reported = asked.flatMap(({ metrics }) => metrics.map(({ name }) => name));
  try {
    const settings = impliedValidation(experiment, reported, machine);
    return settings && planStep(settings, machine)[0];
  } catch (error) {
    return emptyStep("validation", error);
  }
}

function refusalsOf({ refusal, measurements }: PlannedStep): HostError[] {
  return [refusal, ...measurements.map((measurement) => measurement.refusal)].filter((error) => error !== undefined);
}

/** Checks a whole experiment against the host, so that bad input is refused before anything long starts. */
export function planExperiment(experiment: Experiment, machine: Machine, keepsGoing = false): Plan {
  const asked = experiment.steps.flatMap((settings) => planStep(settings, machine));
  const implied = planImplied(experiment, asked, machine);
  const steps = [...asked, ...(implied ? [implied] : [])];
  const [refusal] = steps.flatMap(refusalsOf);
  if (refusal && !keepsGoing) throw refusal;
  const measurements = steps.flatMap((step) => step.measurements);
  return {
    experiment,
    steps,
    implied,
    keepsGoing,
    seconds:
      workbenchSeconds(measurements.flatMap(({ demands }) => demands)) +
      sumOf(secondsOfSteps(steps.map((step) => ({ step }))), (seconds) => seconds),
    reserveSeconds: sumOf(measurements, ({ reserveSeconds }) => reserveSeconds ?? 0),
  };
}

/** Refuses a run of nothing but failures, and one whose failures come from a backend that this processor lacks. */
function checkWorthRunning(plans: readonly Plan[], { target }: Machine): void {
  const asked = plans.flatMap(({ steps, implied }) => steps.filter((step) => step !== implied));
  const [refusal] = asked.flatMap(refusalsOf);
  if (!refusal) return;
  const lacksBackend = target.backend === "direct" && !target.model && !target.host.platform?.catalogue;
  const runsNothing = asked.every(({ measurements }) => measurements.every((measurement) => measurement.refusal));
  if (lacksBackend || runsNothing) throw refusal;
}

/** Samples cut to less than this share of their time would be mostly noise. */
const LEAST_SHARE = 0.1;
const SHRINKING = 0.9;

/** Plans the experiments with all their measuring times multiplied by `share`. */
export function planShortened(experiments: readonly Experiment[], share: number, machine: Machine): Plan[] {
  return experiments.map((experiment) => ({ ...planExperiment(shortened(experiment, share), machine, true), share }));
}

/** Plans the experiments, with all their measuring times cut by one factor if they would take longer than the budget. */
export function planWithin(
  experiments: readonly Experiment[],
  budgetSeconds: number,
  machine: Machine,
): { plans: Plan[]; share: number } {
  const attempt = (share: number): { plans: Plan[]; share: number; seconds: number } => {
    const plans = planShortened(experiments, share, machine);
    return { plans, share, seconds: sumOf(plans, (plan) => plan.seconds + plan.reserveSeconds) };
  };
  const whole = attempt(1);
  checkWorthRunning(whole.plans, machine);
  if (whole.seconds <= budgetSeconds) return whole;
  const least = attempt(LEAST_SHARE);
  if (least.seconds > budgetSeconds) {
    throw new HostError(
      `This takes about ${formatDuration(least.seconds)} here even with the shortest samples. Raise the budget, or leave steps out.`,
    );
  }
  // The time is nearly linear in the share.
  const guess = LEAST_SHARE + ((1 - LEAST_SHARE) * (budgetSeconds - least.seconds)) / (whole.seconds - least.seconds);
  for (let share = 0.99 * guess; share > LEAST_SHARE; share *= SHRINKING) {
    const tried = attempt(share);
    if (tried.seconds <= budgetSeconds) return tried;
  }
  return least;
}

/** How long experiments will take. */
export interface TimeEstimate {
  seconds: number;
  /** The time that further samples may add while verdicts are inconclusive. */
  reserveSeconds: number;
  /** The factor by which measuring times were cut to fit the budget, or 1. */
  share: number;
  steps: { experiment: string; measure: string; seconds: number; skipped: string | null }[];
  /** The steps and points that this host cannot do. Absent if there are none. */
  failures?: Failure[];
}

export function estimateOf(plans: readonly Plan[]): TimeEstimate {
  const failures = plans.flatMap(({ experiment: { name: experiment }, steps }) =>
    steps.flatMap(({ measure, refusal, measurements }) =>
      [{ label: null, refusal }, ...measurements].flatMap(({ label: point, refusal: error }) =>
        error ? { experiment, measure, point, reason: error.message } : [],
      ),
    ),
  );
  return {
    seconds: sumOf(plans, ({ seconds }) => seconds),
    reserveSeconds: sumOf(plans, ({ reserveSeconds }) => reserveSeconds),
    share: plans[0]?.share ?? 1,
    steps: plans.flatMap(({ experiment, steps }) => {
      const seconds = secondsOfSteps(steps.map((step) => ({ step })));
      return steps.map(({ measure, skipped = null }, index) => ({
        experiment: experiment.name,
        measure,
        seconds: elementAt(seconds, index),
        skipped,
      }));
    }),
    ...(failures.length > 0 && { failures }),
  };
}
