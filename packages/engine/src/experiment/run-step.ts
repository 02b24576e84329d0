import { inspect } from "node:util";
import { type FailedPoint, PmonError, type Step, elementAt } from "@pmon-bench/pmon-core";
import { WorkerCrash } from "@pmon-bench/workloads";
import type { ProgressTracker } from "../progress.js";
import type { PlannedStep } from "../steps/step.js";
import type { Plan } from "./plan.js";
import type { Workbenches } from "./workbenches.js";

export interface StepContext {
  plan: Plan;
  workbenches: Workbenches;
  progress: ProgressTracker;
  signal: AbortSignal | undefined;
}

function reasonOf(error: unknown): string {
  return error instanceof PmonError ? error.message : `This is a bug in pmon. Please report it:\n${inspect(error)}`;
}

/** Takes some of a step's measurements. One that fails leaves a hole, and a step with nothing else is saved as failed. */
export async function runStep(
  step: PlannedStep,
  indices: readonly number[],
  { plan, workbenches, progress, signal }: StepContext,
): Promise<Step> {
  const experiment = plan.experiment.name;
  const results: unknown[] = [];
  const failures: FailedPoint[] = [];
  try {
    for (const index of indices) {
      const measurement = elementAt(step.measurements, index);
      const { label, seconds, cell, refusal } = measurement;
      const record = (point: string, error: unknown): undefined => {
        signal?.throwIfAborted();
        if (!plan.keepsGoing) throw error;
        failures.push({ index, point, ...(cell && { cell }), reason: reasonOf(error) });
      };
      if (refusal) {
        record(label, refusal);
        continue;
      }
      const lose = (part: string, error: unknown): void => {
        if (error instanceof WorkerCrash) throw error;
        record(part, error);
      };
      const failuresBefore = failures.length;
      const bench = await workbenches.for(measurement).catch((error: unknown) => record(label, error));
      if (!bench) continue;
      progress.begin(label, seconds);
      try {
        results.push(await measurement.run(bench, (part, partSeconds) => progress.beginPart(part, partSeconds), lose));
      } catch (error) {
        record(label, error);
      }
      // A failure may have left a worker dead or unpinned, or pages on the wrong node.
      if (failures.length > failuresBefore) await workbenches.close();
    }
    const [first] = failures;
    if (!first) return step.save(results, experiment);
    const { measure, saves } = step;
    if (results.length > 0)
      return { ...step.save(results, experiment), ...(measure !== saves && { measure }), failures };
    return { type: "failed", measure, reason: first.reason, experiment, failures };
  } finally {
    step.close?.();
  }
}
