// The formulas that a metric's relations compare it with.
import {
  type Bound,
  type CountingPlan,
  type FormulaSamples,
  InputError,
  type Relations,
  SECONDS,
  elementAt,
  growsBy,
} from "@pmon-bench/pmon-core";

/** A number, alone or times the window's length. It needs no counter. */
const CONSTANT = new RegExp(`^\\s*(-?)([\\d.]+(?:e[+-]?\\d+)?)(\\s*\\*\\s*${SECONDS})?\\s*$`, "i");

function constantOf(bound: string | number): string | undefined {
  const [, sign, digits, perSecond] = CONSTANT.exec(String(bound)) ?? [];
  if (!Number.isFinite(Number(digits))) return undefined;
  return `${sign ? "0 - " : ""}${Number(digits)}${perSecond ? ` * ${SECONDS}` : ""}`;
}

export function countedFormulasOf({ bounds = [null, null], equals }: Relations = {}): string[] {
  const texts = [...bounds, equals].filter((bound) => typeof bound === "string");
  if (texts.some((text) => /^\s*[+-]?inf(inity)?\s*$/i.test(text)))
    throw new InputError("A bound cannot be infinite. Write null for no limit.");
  return texts.filter((text) => constantOf(text) === undefined);
}

/** The relations in terms of the raw counts of `plan`, whose first subject is the metric itself. */
export function savedRelations(name: string, relations: Relations, plan: CountingPlan): FormulaSamples["relations"] {
  const { bounds: [low, high] = [null, null], equals, ordering, unless } = relations;
  const isTotal = growsBy(2, elementAt(plan.subjects, 0).formula);
  const saved = (given: Bound | undefined): { name: string; formula: string } | undefined => {
    if (given === null || given === undefined) return undefined;
    const text = String(given).trim();
    const formula = constantOf(given) ?? plan.subjects.find((subject) => subject.name === text)?.formula;
    if (formula === undefined) throw new InputError(`"${text}" is not one formula. Give each formula by itself.`);
    if (formula !== "0" && growsBy(2, formula) !== isTotal)
      throw new InputError(
        `Of "${name}" and "${text}", only one grows with the time counted, so they cannot be compared. Multiply or divide one by SECONDS.`,
      );
    return { name: text, formula };
  };
  return { low: saved(low), high: saved(high), equals: saved(equals), ordering: ordering && [...ordering], unless };
}
