import { inspect } from "node:util";
import { type FailedPoint, type FormulaResult, type FormulaSamples, PmonError, type Step } from "@pmon-bench/pmon-core";
import { WorkerCrash } from "@pmon-bench/workloads";
import type { HeldTrials, VariantChoice } from "../measuring/trials.js";
import type { ProgressTracker } from "../progress.js";
import type { PlannedStep } from "../steps/step.js";
import type { Plan } from "./plan.js";
import type { StepWork } from "./resume.js";
import { runningOrder } from "./schedule.js";
import type { Workbenches } from "./workbenches.js";

export interface StepContext {
  plan: Plan;
  workbenches: Workbenches;
  progress: ProgressTracker;
  signal: AbortSignal | undefined;
  trials: HeldTrials<NonNullable<VariantChoice["known"]>>;
  /** The step's place in the run file. */
  position: number;
  /** Is called between samples, whenever there is more to keep. `soFar` gives the step with holes for what is still to do. */
  onPart: (soFar: () => Step) => void;
}

function reasonOf(error: unknown): string {
  return error instanceof PmonError ? error.message : `This is a bug in pmon. Please report it:\n${inspect(error)}`;
}

const NOT_REACHED = "The run ended before this was done. `pmon run --resume` measures it.";

/** The results and holes of one attempt at a step. */
class Outcomes {
  readonly results = new Map<number, unknown>();
  readonly failures: FailedPoint[] = [];

  constructor(
    private readonly step: PlannedStep,
    private readonly indices: readonly number[],
    private readonly experiment: string,
  ) {}

  #holes(): FailedPoint[] {
    const failed = new Set(this.failures.map(({ index }) => index));
    const pending = this.indices.flatMap((index) => {
      const measurement = this.step.measurements[index];
      if (!measurement || this.results.has(index) || failed.has(index)) return [];
      const { label: point, cell } = measurement;
      return { index, point, ...(cell && { cell }), reason: NOT_REACHED, pending: true };
    });
    return [...this.failures, ...pending].sort((a, b) => a.index - b.index);
  }

  /** A step with no result is saved as failed. */
  toStep(): Step {
    const { step, experiment } = this;
    const results = [...this.results].sort(([a], [b]) => a - b).map(([, result]) => result);
    const failures = this.#holes();
    const [first] = failures;
    if (!first) return step.save(results, experiment);
    const { measure, saves } = step;
    if (results.length > 0)
      return { ...step.save(results, experiment), ...(measure !== saves && { measure }), failures };
    return { type: "failed", measure, reason: first.reason, experiment, failures };
  }

  /**
   * A validation that is under way gives no verdict, since a formula may be wrong only under a kernel that is still to
   * come. `checks` are those that an earlier attempt finished.
   */
  toUnjudged(unjudged: FormulaSamples[], checks: FormulaResult[]): Step {
    const {
      step: { measure },
      experiment,
    } = this;
    const named = measure !== "validation" && { measure };
    return { type: "validation", checks, unjudged, experiment, ...named, failures: this.#holes() };
  }
}

/** Takes some of a step's measurements. One that fails leaves a hole. */
export async function runStep(
  { step, indices = [], saved }: StepWork,
  { plan, workbenches, progress, signal, trials, position, onPart }: StepContext,
): Promise<Step> {
  const outcomes = new Outcomes(step, indices, plan.experiment.name);
  const { results, failures } = outcomes;
  const earlier = saved?.type === "validation" ? saved : undefined;
  try {
    for (const [turn, { index, measurement }] of runningOrder(step, indices).entries()) {
      const { label, seconds, cell, refusal, trial } = measurement;
      const record = (point: string, error: unknown): undefined => {
        signal?.throwIfAborted();
        if (!plan.keepsGoing) throw error;
        failures.push({ index, point, ...(cell && { cell }), reason: reasonOf(error) });
      };
      if (refusal) {
        record(label, refusal);
        continue;
      }
      const failuresBefore = failures.length;
      const bench = await workbenches.for(measurement).catch((error: unknown) => record(label, error));
      if (!bench) continue;
      const choice: VariantChoice = { known: trial && trials.find(trial) };
      progress.begin(label, seconds - (choice.known && trial ? trial.seconds : 0));
      const keeping: { unjudged?: FormulaSamples[]; isSaving?: boolean } = {};
      try {
        const result = await measurement.run(bench, {
          announce: (part, partSeconds) => progress.beginPart(part, partSeconds),
          lose(part, error) {
            if (error instanceof WorkerCrash) throw error;
            record(part, error);
          },
          keep(unjudged) {
            Object.assign(keeping, { unjudged, isSaving: true });
            onPart(() => outcomes.toUnjudged(unjudged, earlier?.checks ?? []));
            keeping.isSaving = false;
          },
          kept: earlier?.unjudged,
          choice,
        });
        results.set(index, result);
        if (trial && choice.winner) {
          const sharedTrial = { step: position, point: label, placement: trial.placement };
          trials.add(trial, { variant: choice.winner, sharedTrial });
        }
      } catch (error) {
        // A failure to save is not the measurement's, and ends the run.
        if (keeping.isSaving) throw error;
        record(label, error);
        if (keeping.unjudged) {
          await workbenches.close();
          return outcomes.toUnjudged(keeping.unjudged, earlier?.checks ?? []);
        }
      }
      if (results.has(index) && turn < indices.length - 1) onPart(() => outcomes.toStep());
      // A failure may have left a worker dead or unpinned, or pages on the wrong node.
      if (failures.length > failuresBefore) await workbenches.close();
    }
    return outcomes.toStep();
  } finally {
    step.close?.();
  }
}
