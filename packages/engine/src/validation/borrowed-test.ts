// A user's formula that takes the test of the built-in metric which it is `like`.
import { InputError, VARIABLE_IN_NAME } from "@pmon-bench/pmon-core";
import { vocabularyOf } from "../counting/target.js";
import type { Machine } from "../machine.js";
import type { FormulaSpec } from "./formula-spec.js";
import { testOfMetric } from "./meaning.js";
import { inBaseUnit, isPercent } from "./shape.js";

/** Relations hold in the unit of their own metric, so the formula is converted to that. */
function inUnitOf({ formula, unit, like }: FormulaSpec, wanted = ""): string {
  if (unit === undefined || unit === wanted || (isPercent(unit) && isPercent(wanted))) return formula;
  if (wanted === "bytes") return inBaseUnit(formula, unit, "dram.total");
  if (wanted === "fraction") return inBaseUnit(formula, unit, "dram.readShare");
  if (isPercent(wanted) && unit === "fraction") return `(${formula}) * 100`;
  throw new InputError(
    `${like ?? ""} is in ${wanted || "no unit"}, and pmon cannot convert "${unit}" to that. Scale the formula, and leave its unit out.`,
  );
}

export function withBorrowedTest(spec: FormulaSpec, { target }: Pick<Machine, "target">): FormulaSpec {
  const { like } = spec;
  if (like === undefined) return spec;
  if (VARIABLE_IN_NAME.test(like))
    throw new InputError(`${like} stands for several metrics. Write a number in place of its x.`);
  const lender = testOfMetric(like, vocabularyOf(target));
  if (!lender || lender.untested !== undefined)
    throw new InputError(
      `${like} has no test to lend. ${lender?.untested ?? "Name a built-in metric that has one in `pmon list metrics`."}`,
    );
  const { measures, relations, misses, destination, unit, sumOnly } = lender;
  return {
    ...spec,
    measures,
    relations,
    sumOnly,
    misses: spec.misses ?? misses,
    destination: spec.destination ?? destination,
    ...(relations ? { formula: inUnitOf(spec, unit), unit } : { unit: spec.unit ?? unit }),
  };
}
