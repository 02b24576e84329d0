import type { CountedMetric, Step, StepOf } from "@pmon-bench/pmon-core";
import type { Workbench } from "@pmon-bench/workloads";
import type { z } from "zod";
import type { Machine } from "../machine.js";
import { type Measurement, Skipped } from "../measuring/measurement.js";
import type { ProgressTracker } from "../progress.js";

/** What a step type makes of one step's settings. */
interface StepPlan<Result, Saved> {
  measurements: Measurement<Result>[];
  /** Turns the measurements' results into the step's part of the run file. */
  gather: (results: Result[]) => Saved;
  /** The metrics that it counts and reports. The experiment validates them afterwards. */
  metrics?: readonly CountedMetric[];
  /** Why a part of the step cannot run on this machine. */
  partlySkipped?: string | undefined;
}

/** Checks that `gather` takes what the measurements give, and then hides that type. */
export function stepPlan<Result, Saved>(plan: StepPlan<Result, Saved>): StepPlan<unknown, Saved> {
  return plan as StepPlan<unknown, Saved>;
}

export interface PlannedStep {
  measure: string;
  /** The type of its result in the run file. */
  saves: Step["type"];
  measurements: Measurement<unknown>[];
  metrics: readonly CountedMetric[];
  /** Why it measures nothing. */
  skipped?: string;
  run(bench: Workbench, progress: ProgressTracker, experiment: string): Promise<Step>;
}

export interface StepType<Schema extends z.ZodType<{ measure: string }>> {
  schema: Schema;
  plan(settings: z.output<Schema>, machine: Machine): PlannedStep[];
}

function skippedStep(measure: string, reason: string): PlannedStep {
  return {
    measure,
    saves: "skipped",
    measurements: [],
    metrics: [],
    skipped: reason,
    run: (_bench, _progress, experiment) => Promise.resolve({ type: "skipped", measure, reason, experiment }),
  };
}

/** `plan` checks the settings against the machine and measures nothing yet. It throws `Skipped` if the machine has no means for the step. */
export function defineStep<Schema extends z.ZodType<{ measure: string }>, Saved extends Step["type"]>(
  schema: Schema,
  saves: Saved,
  plan: (settings: z.output<Schema>, machine: Machine) => StepPlan<unknown, Omit<StepOf<Saved>, "type" | "experiment">>,
): StepType<Schema> {
  return {
    schema,
    plan(settings, machine) {
      const { measure } = settings;
      try {
        const { measurements, gather, metrics = [], partlySkipped } = plan(settings, machine);
        const run: PlannedStep["run"] = async (bench, progress, experiment) => {
          const results = [];
          for (const measurement of measurements) {
            progress.begin(measurement.label, measurement.seconds);
            results.push(await measurement.run(bench, (label, seconds) => progress.beginPart(label, seconds)));
          }
          return { type: saves, ...gather(results), experiment } as unknown as Step;
        };
        const step = { measure, saves, measurements, metrics, run };
        return partlySkipped === undefined ? [step] : [step, skippedStep(measure, partlySkipped)];
      } catch (error) {
        if (error instanceof Skipped) return [skippedStep(measure, error.message)];
        throw error;
      }
    },
  };
}
