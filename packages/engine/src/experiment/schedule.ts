import { elementAt, sumOf } from "@pmon-bench/pmon-core";
import type { Measurement } from "../measuring/measurement.js";
import { HeldTrials, largestTeamsFirst } from "../measuring/trials.js";
import type { PlannedStep } from "../steps/step.js";

/** These measurements of a step, in the order in which they run. */
export function runningOrder(
  { measurements }: PlannedStep,
  indices: readonly number[] = measurements.map((_, index) => index),
): { index: number; measurement: Measurement<unknown> }[] {
  return largestTeamsFirst(
    indices.map((index) => ({ index, measurement: elementAt(measurements, index) })),
    ({ measurement }) => measurement.trial,
  );
}

/** The estimated time of each of an experiment's steps. A trial counts only at the point that will hold it. */
export function secondsOfSteps(
  work: readonly { step: PlannedStep; indices?: readonly number[] | undefined }[],
): number[] {
  const held = new HeldTrials<true>();
  return work.map(({ step, indices }) =>
    sumOf(runningOrder(step, indices), ({ measurement: { seconds, trial } }) => {
      if (!trial) return seconds;
      if (held.find(trial)) return seconds - trial.seconds;
      held.add(trial, true);
      return seconds;
    }),
  );
}
