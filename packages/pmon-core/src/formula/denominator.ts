import { growsBy } from "./made-up.js";
import { parseFormula } from "./parse.js";
import type { Expression, Name, With } from "./syntax.js";
import { formatTree } from "./tree.js";

function firstDenominator(expression: Expression): string | undefined {
  if (expression.kind !== "binary") return undefined;
  const { operator, left, right } = expression;
  const divisor = formatTree<Name | With>(right, (leaf) => (leaf.kind === "name" ? leaf.name : ""));
  return firstDenominator(left) ?? (operator === "/" && growsBy(2, divisor) ? divisor : firstDenominator(right));
}

/**
 * The first total that a saved ratio divides by, such as the inserts of a latency. The ratio times this is a total too, so
 * both can be added up over time and over servers, as the ratio cannot. Undefined if the formula is no ratio.
 */
export function denominatorOf(formula: string): string | undefined {
  return growsBy(1, formula) ? firstDenominator(parseFormula(formula)) : undefined;
}
