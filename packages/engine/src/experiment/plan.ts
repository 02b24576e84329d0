import { HostError, elementAt, formatDuration, sumOf } from "@pmon-bench/pmon-core";
import type { Demand } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import { workbenchSeconds } from "../measuring/estimates.js";
import { checkMemory } from "../measuring/sizing.js";
import { STEP_TYPES } from "../steps/index.js";
import type { PlannedStep } from "../steps/step.js";
import { impliedValidation } from "./implied-validation.js";
import type { Experiment, StepSettings } from "./schema.js";

export interface Plan {
  experiment: Experiment;
  steps: PlannedStep[];
  demands: Demand[];
  /** The estimated time, and the time that further samples may add while verdicts are inconclusive. */
  seconds: number;
  reserveSeconds: number;
}

function planStep(settings: StepSettings, machine: Machine): PlannedStep[] {
  const matching = STEP_TYPES.filter(({ schema }) => schema.shape.measure.value === settings.measure);
  const type: { plan(settings: StepSettings, machine: Machine): PlannedStep[] } = elementAt(matching, 0);
  return type.plan(settings, machine);
}

/** Checks a whole experiment against the host, so that nothing long starts unless it can finish. */
export function planExperiment(experiment: Experiment, machine: Machine): Plan {
  const asked = experiment.steps.flatMap((settings) => planStep(settings, machine));
  const implied = impliedValidation(
    experiment,
    asked.flatMap(({ metrics }) => metrics.map(({ name }) => name)),
    machine,
  );
  const steps = [...asked, ...(implied ? planStep(implied, machine) : [])];
  const measurements = steps.flatMap((step) => step.measurements);
  const demands = measurements.flatMap((measurement) => measurement.demands);
  const extraBytes = measurements.reduce((most, measurement) => Math.max(most, measurement.extraBytes ?? 0), 0);
  checkMemory(demands, extraBytes, machine);
  return {
    experiment,
    steps,
    demands,
    seconds: workbenchSeconds(demands) + sumOf(measurements, ({ seconds }) => seconds),
    reserveSeconds: sumOf(measurements, ({ reserveSeconds }) => reserveSeconds ?? 0),
  };
}

const TIMES = ["seconds", "tuneSeconds", "budget"];
/** Samples cut to less than this share of their time would be mostly noise. */
const LEAST_SHARE = 0.1;
const SHRINKING = 0.9;

function shortened(experiment: Experiment, share: number): Experiment {
  const steps = experiment.steps.map((step) => {
    const times = Object.entries(step).filter(([key]) => TIMES.includes(key));
    return { ...step, ...Object.fromEntries(times.map(([key, seconds]) => [key, share * Number(seconds)])) };
  });
  return { ...experiment, steps };
}

/** Plans the experiments, with all their measuring times cut by one factor if they would take longer than the budget. */
export function planWithin(
  experiments: readonly Experiment[],
  budgetSeconds: number,
  machine: Machine,
): { plans: Plan[]; share: number } {
  const attempt = (share: number): { plans: Plan[]; share: number; seconds: number } => {
    const plans = experiments.map((experiment) => planExperiment(shortened(experiment, share), machine));
    return { plans, share, seconds: sumOf(plans, (plan) => plan.seconds + plan.reserveSeconds) };
  };
  const whole = attempt(1);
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
}

export function estimateOf(plans: readonly Plan[], share: number): TimeEstimate {
  return {
    seconds: sumOf(plans, ({ seconds }) => seconds),
    reserveSeconds: sumOf(plans, ({ reserveSeconds }) => reserveSeconds),
    share,
    steps: plans.flatMap(({ experiment, steps }) =>
      steps.map(({ measure, measurements, skipped = null }) => ({
        experiment: experiment.name,
        measure,
        seconds: sumOf(measurements, ({ seconds }) => seconds),
        skipped,
      })),
    ),
  };
}
