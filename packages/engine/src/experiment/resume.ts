// What a resumed run keeps of the earlier one, and what it measures again.
import { failuresOfStep, inPlannedOrder } from "@pmon-bench/analysis";
import type { Run, Step } from "@pmon-bench/pmon-core";
import type { PlannedStep } from "../steps/step.js";
import type { Plan } from "./plan.js";

function isResultOf(saved: Step, { measure, saves, refusal }: PlannedStep): boolean {
  return saved.type === "failed" ? saved.measure === measure : saved.type === saves || refusal !== undefined;
}

/** The earlier result of each planned step that has one. Undefined if the run is not of these plans. */
export function matchSteps(plans: readonly Plan[], earlier: Pick<Run, "steps">): Map<PlannedStep, Step> | undefined {
  const matches = new Map<PlannedStep, Step>();
  for (const { experiment, steps, implied } of plans) {
    for (const step of steps) {
      const saved = earlier.steps[matches.size];
      if (!saved) return matches;
      if (isResultOf(saved, step) && (step !== implied || saved.experiment === experiment.name))
        matches.set(step, saved);
      // A step that could not be planned reported no metric, so there may have been nothing to validate.
      else if (step !== implied) return undefined;
    }
  }
  return matches.size === earlier.steps.length ? matches : undefined;
}

const LISTS = ["points", "pairs", "curves"] as const;

function listOf(step: Step): { key: string; results: unknown[] } | undefined {
  const lists: Step & Partial<Record<(typeof LISTS)[number], unknown[]>> = step;
  return LISTS.flatMap((key) => (lists[key] ? { key, results: lists[key] } : []))[0];
}

/** Whether the saved step has a result or a failure for each of the points that are planned now, with the same counters. */
function hasSamePoints(saved: Step, { measurements, metrics, continues }: PlannedStep): boolean {
  const failures = saved.failures ?? [];
  return (
    (continues?.(saved) ?? true) &&
    listOf(saved)?.results.length === measurements.length - failures.length &&
    failures.every(({ index, point }) => measurements[index]?.label === point) &&
    (!("subjects" in saved) ||
      saved.subjects.map(({ formula }) => formula).join() === metrics.map(({ formula }) => formula).join())
  );
}

/** A step's part in a run. */
export interface StepWork {
  step: PlannedStep;
  /** The indices of the measurements to take. Undefined if the earlier result stands. */
  indices: number[] | undefined;
  /** The earlier result, which stays in the run until there is a better one. */
  saved: Step | undefined;
}

export function workOf({ steps, implied }: Plan, matches: ReadonlyMap<PlannedStep, Step>): StepWork[] {
  const hasNewMetrics = steps.some((step) => matches.get(step)?.type === "failed" && step.metrics.length > 0);
  return steps.map((step) => {
    const saved = matches.get(step);
    const all = step.measurements.map((_, index) => index);
    if (!saved || (step === implied && hasNewMetrics)) return { step, saved, indices: all };
    if (failuresOfStep(saved).length === 0) return { step, saved, indices: undefined };
    return { step, saved, indices: hasSamePoints(saved, step) ? saved.failures?.map(({ index }) => index) : all };
  });
}

/** Puts the points that have been measured again among those that were kept. */
export function mergeResults({ step, indices = [], saved }: StepWork, fresh: Step): Step {
  if (!saved || saved.type === "failed") return fresh;
  if (saved.type === "validation" && saved.unjudged && fresh.type === "failed")
    return { ...saved, failures: fresh.failures };
  const kept = listOf(saved);
  if (!kept || indices.length === step.measurements.length) {
    const isBehind =
      fresh.failures?.some(({ pending }) => pending) &&
      (listOf(fresh)?.results.length ?? 0) < (kept?.results.length ?? 0);
    return fresh.type === "failed" || isBehind ? saved : fresh;
  }
  const holes = new Set(fresh.failures?.map(({ index }) => index));
  const added = [...(listOf(fresh)?.results ?? [])];
  const results = inPlannedOrder(kept.results, saved.failures).flatMap((entry, index) => {
    if ("result" in entry) return [entry.result];
    return holes.has(index) ? [] : added.splice(0, 1);
  });
  const merged: Step = { ...saved, [kept.key]: results };
  if (fresh.failures) merged.failures = fresh.failures;
  else delete merged.failures;
  return merged;
}
