import { type CountedMetric, HostError, type Step, type StepOf } from "@pmon-bench/pmon-core";
import type { z } from "zod";
import type { Machine } from "../machine.js";
import { type Measurement, Skipped } from "../measuring/measurement.js";

/** What a step type makes of one step's settings. */
interface StepPlan<Result, Saved> {
  measurements: Measurement<Result>[];
  /** Turns the results of the measurements that succeeded, of which there is at least one, into the step's part of the run file. */
  gather: (results: Result[]) => Saved;
  /** The metrics that it counts and reports. The experiment validates them afterwards. */
  metrics?: readonly CountedMetric[];
  /** Whether a resumed run may add points to this earlier result. By default it may. */
  continues?: (saved: Step) => boolean;
  /** Releases what its measurements share. */
  close?: () => void;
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
  /** Why it measures nothing, if this host has no means for it. */
  skipped?: string;
  /** Why it measures nothing, if it has failed already. */
  refusal?: HostError;
  save(results: unknown[], experiment: string): Step;
  continues?: ((saved: Step) => boolean) | undefined;
  close?: (() => void) | undefined;
}

export interface StepType<Schema extends z.ZodType<{ measure: string }>> {
  schema: Schema;
  plan(settings: z.output<Schema>, machine: Machine): PlannedStep[];
}

/** A step that will measure nothing, because of what planning it threw. Bad input is thrown on. */
export function emptyStep(measure: string, error: unknown): PlannedStep {
  if (!(error instanceof HostError)) throw error;
  const saves = error instanceof Skipped ? "skipped" : "failed";
  return {
    measure,
    saves,
    measurements: [],
    metrics: [],
    ...(saves === "skipped" ? { skipped: error.message } : { refusal: error }),
    save: (_results, experiment) => ({ type: saves, measure, reason: error.message, experiment }),
  };
}

/**
 * `plan` checks the settings against the machine and measures nothing yet. It throws `Skipped` if the machine has no means
 * for the step. `whyPartlySkipped` says why a part of the step does not apply to the machine.
 */
export function defineStep<Schema extends z.ZodType<{ measure: string }>, Saved extends Step["type"]>(
  schema: Schema,
  saves: Saved,
  plan: (settings: z.output<Schema>, machine: Machine) => StepPlan<unknown, Omit<StepOf<Saved>, "type" | "experiment">>,
  whyPartlySkipped?: (machine: Machine) => string | undefined,
): StepType<Schema> {
  function planWhole(settings: z.output<Schema>, machine: Machine): PlannedStep {
    const { measure } = settings;
    try {
      const { measurements, gather, metrics = [], continues, close } = plan(settings, machine);
      const save: PlannedStep["save"] = (results, experiment) =>
        ({ type: saves, ...gather(results), experiment }) as unknown as Step;
      return { measure, saves, measurements, metrics, save, continues, close };
    } catch (error) {
      return emptyStep(measure, error);
    }
  }
  return {
    schema,
    plan(settings, machine) {
      const reason = whyPartlySkipped?.(machine);
      const rest = reason === undefined ? [] : [emptyStep(settings.measure, new Skipped(reason))];
      return [planWhole(settings, machine), ...rest];
    },
  };
}
