import { Scanner } from "./scanner.js";
import { type Expression, type Operator, formulaError } from "./syntax.js";

const NUMBER = /0x[\da-f]+|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/iy;
/** Perf's `pmu/terms/`. No operand follows its last slash, which tells it from `a/b/c`. */
const PERF_EVENT = /[a-z][\w*-]*\/[\w=,.?-]+\/[uk]*(?!\s*[\w(."])/y;
/** Hyphens join lower-case words, as in `page-faults`, and subtract anywhere else. */
const NAME = /[a-z]+(-[a-z]+)+(:[uk]+)?(?![\w.])|[A-Za-z_][\w.]*/y;
const QUOTED = /"[^"]*"/y;
const DEEPEST = 100;
const LONGEST = 20_000;

function operand(scanner: Scanner, depth: number): Expression {
  const { at } = scanner;
  if (depth > DEEPEST) throw formulaError(scanner.text, at, `Nesting is deeper than ${DEEPEST} levels. Simplify it.`);
  if (scanner.take("-")) {
    return {
      kind: "binary",
      operator: "-",
      left: { kind: "number", value: 0, at },
      right: operand(scanner, depth + 1),
      at,
    };
  }
  if (scanner.take("(")) {
    const inner = sum(scanner, depth + 1);
    scanner.expect(")", 'an operator or ")"');
    return inner;
  }
  const number = scanner.take(NUMBER);
  if (number !== undefined) return { kind: "number", value: Number(number), at };
  const name = scanner.take(QUOTED)?.slice(1, -1) ?? scanner.take(PERF_EVENT) ?? scanner.take(NAME);
  if (name === undefined) throw scanner.unexpected('an event, a metric, a number or "("');
  return { kind: "name", name, at };
}

function chain(scanner: Scanner, operators: RegExp, next: () => Expression): Expression {
  let left = next();
  for (;;) {
    const { at } = scanner;
    const operator = scanner.take(operators) as Operator | undefined;
    if (operator === undefined) return left;
    left = { kind: "binary", operator, left, right: next(), at };
  }
}

function sum(scanner: Scanner, depth: number): Expression {
  return chain(scanner, /[+-]/y, () => chain(scanner, /[*/]/y, () => operand(scanner, depth)));
}

export function parseFormula(text: string): Expression {
  if (text.length > LONGEST) throw formulaError(text, LONGEST, `A formula may have ${LONGEST} characters. Shorten it.`);
  const scanner = new Scanner(text);
  const expression = sum(scanner, 0);
  if (!scanner.done) throw scanner.unexpected("an operator");
  return expression;
}
