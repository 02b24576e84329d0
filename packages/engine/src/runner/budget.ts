import { HostError, formatDuration, sumOf } from "@pmon-bench/pmon-core";
import type { Experiment } from "../experiment/schema.js";
import type { Machine } from "../machine.js";
import { type Plan, planExperiment } from "./run-experiments.js";

const TIMES = ["seconds", "tuneSeconds", "budget"];
/** Any shorter, and the samples would be mostly noise. */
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
      `This takes about ${formatDuration(least.seconds)} here even with the shortest samples. Raise --budget, or leave steps out.`,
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
