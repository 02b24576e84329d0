import { unique } from "../collections.js";
import { totalCount } from "../counts.js";
import type { Count } from "../run-file/index.js";
import type { Expression, Operator } from "./syntax.js";

const APPLY: Record<Operator, (left: number, right: number) => number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
};

/** A missing operand or a division by zero gives null. */
export function evaluate(expression: Expression, valueOf: (name: string) => number | null): number | null {
  if (expression.kind === "number") return expression.value;
  if (expression.kind === "name") return valueOf(expression.name);
  const left = evaluate(expression.left, valueOf);
  const right = evaluate(expression.right, valueOf);
  const result = left === null || right === null ? NaN : APPLY[expression.operator](left, right);
  return Number.isFinite(result) ? result : null;
}

/** An event stands for its raw count, summed over all the boxes given, before any scale that sysfs suggests. */
export function evaluateCounts(expression: Expression, counts: readonly Count[]): number | null {
  return evaluate(expression, (name) => {
    const total = totalCount(counts.filter(({ event }) => event === name));
    return total === null ? null : Number(total);
  });
}

export function namesIn(expression: Expression): string[] {
  if (expression.kind === "binary") return unique([...namesIn(expression.left), ...namesIn(expression.right)]);
  return expression.kind === "name" ? [expression.name] : [];
}
