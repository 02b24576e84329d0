// The formulas that a metric's relations compare it with.
import {
  type Bound,
  type CountingPlan,
  type FormulaSamples,
  InputError,
  type Relations,
  elementAt,
  growsBy,
} from "@pmon-bench/pmon-core";

/** A file may give a number in quotes. */
const isCounted = (bound: Bound | undefined): bound is string =>
  typeof bound === "string" && Number.isNaN(Number(bound));

export function countedFormulasOf({ bounds = [null, null], equals }: Relations = {}): string[] {
  return [...bounds, equals].filter(isCounted);
}

/** The relations in terms of the raw counts of `plan`, whose first subject is the metric itself. */
export function savedRelations(name: string, relations: Relations, plan: CountingPlan): FormulaSamples["relations"] {
  const { bounds: [low, high] = [null, null], equals, ordering, unless } = relations;
  const isTotal = growsBy(2, elementAt(plan.subjects, 0).formula);
  const saved = (given: Bound | undefined): { name: string; formula: string } | undefined => {
    if (given === null || given === undefined) return undefined;
    const counted = isCounted(given) ? plan.subjects.find((subject) => subject.name === given.trim()) : undefined;
    if (isCounted(given) && !counted)
      throw new InputError(`"${given}" is not one formula. Give each formula by itself.`);
    const formula = counted?.formula ?? (Number(given) < 0 ? `0 - ${-Number(given)}` : String(Number(given)));
    if (formula !== "0" && growsBy(2, formula) !== isTotal)
      throw new InputError(
        `Of "${name}" and "${given}", only one grows with the time counted, so they cannot be compared. Multiply or divide one by SECONDS.`,
      );
    return { name: String(given), formula };
  };
  return { low: saved(low), high: saved(high), equals: saved(equals), ordering: ordering && [...ordering], unless };
}
