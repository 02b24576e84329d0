// What a saved formula's form shows, found by evaluating it on made-up counts.
import { SECONDS, evaluate, isCensus, namesIn } from "./evaluate.js";
import { parseFormula } from "./parse.js";
import { withoutPassLabels } from "./pass-labels.js";

const isSame = (one: number, other: number): boolean => Math.abs(one - other) <= 1e-9 * Math.abs(one);

/** The formulas' values in one window of `seconds`, in which each event has a rate of its own. */
export function madeUpValues(formulas: readonly string[], seconds = 1): (number | null)[] {
  const expressions = formulas.map((formula) => parseFormula(formula));
  const events = expressions.flatMap(namesIn).map(withoutPassLabels);
  return expressions.map((expression) =>
    evaluate(expression, (name) =>
      isCensus(name)
        ? 2
        : seconds * (name === SECONDS ? 1 : 1e3 * Math.log(Math.PI + events.indexOf(withoutPassLabels(name)))),
    ),
  );
}

/** Whether the formula's value is `factor` times as much in a window twice as long: 2 for a total, and 1 for a ratio. */
export function growsBy(factor: number, formula: string): boolean {
  const [short = null, long = null] = [1, 2].flatMap((seconds) => madeUpValues([formula], seconds));
  return short !== null && long !== null && isSame(factor * short, long);
}

/** Whether two formulas give the same whatever was counted. */
export function areAlwaysEqual(one: string, other: string): boolean {
  const [first = null, second = null] = madeUpValues([one, other]);
  return first !== null && second !== null && isSame(first, second);
}
