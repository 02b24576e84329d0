// The holes in a run: steps and points that were planned and have no result.
import { type FailedPoint, type Run, type Step, groupBy } from "@pmon-bench/pmon-core";
import type { Table } from "./table.js";

export interface Failure {
  experiment: string;
  measure: string;
  /** Null if the step failed as a whole. */
  point: string | null;
  reason: string;
  /** It has not failed: the run ended before it was done. */
  pending?: boolean;
}

const MOST_POINTS_NAMED = 4;

export function failuresOfStep(step: Step): Failure[] {
  const { experiment, measure = step.type } = step;
  if (step.failures)
    return step.failures.map(({ point, reason, pending }) => ({
      experiment,
      measure,
      point,
      reason,
      ...(pending && { pending }),
    }));
  return step.type === "failed" ? [{ experiment, measure, point: null, reason: step.reason }] : [];
}

/** What a run lacks, and why. With `measure`, only in the steps of that type. */
export function failuresOf({ steps }: Pick<Run, "steps">, measure?: string): Failure[] {
  return steps.flatMap(failuresOfStep).filter((failure) => (measure ?? failure.measure) === failure.measure);
}

/** A step's results with its failed points between them, in the order in which they were planned. */
export function inPlannedOrder<Result>(
  results: readonly Result[],
  failures: readonly FailedPoint[] = [],
): ({ result: Result } | { failure: FailedPoint })[] {
  const all: ReturnType<typeof inPlannedOrder<Result>> = results.map((result) => ({ result }));
  for (const failure of failures) all.splice(failure.index, 0, { failure });
  return all;
}

/** One row for each reason that a type of step failed for. */
export function failureTable(failures: readonly Failure[]): Table {
  const groups = groupBy(failures, ({ measure, reason }) => `${measure} ${reason}`);
  const rows = [...groups.values()].map((alike) => {
    const points = alike.map(({ point }) => point ?? "the whole step");
    const more = points.length > MOST_POINTS_NAMED ? [`and ${points.length - MOST_POINTS_NAMED} more`] : [];
    return [alike[0].measure, [...points.slice(0, MOST_POINTS_NAMED), ...more].join("; "), alike[0].reason];
  });
  return { title: "What failed", headings: ["Step", "Missing", "Reason"], rows };
}

export function describeFailures(failures: readonly Failure[]): string[] {
  return [false, true].flatMap((isPending) =>
    failureTable(failures.filter(({ pending = false }) => pending === isPending)).rows.map(
      ([measure = "", points = "", reason = ""]) =>
        `${isPending ? "Not run" : "Failed"} (${measure}, ${points}): ${reason}`,
    ),
  );
}
