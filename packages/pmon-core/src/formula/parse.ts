import { parseSettings } from "./parse-settings.js";
import { Scanner } from "./scanner.js";
import { type Expression, type Operator, formulaError } from "./syntax.js";

const NUMBER = /0x[\da-f]+|(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/iy;
/** Perf's `pmu/terms/`. No operand follows its last slash, which tells it from `a/b/c`. */
const PERF_EVENT = /[a-z][\w*-]*\/[\w=,.?-]+\/[uk]*(?!\s*[\w(."])/y;
/** Hyphens join lower-case words, as in `page-faults`, and subtract anywhere else. Intel's modifiers follow colons. */
const NAME = /[a-z]+(-[a-z]+)+(:[uk]+)?(?![\w.])|[a-z]+:[uk]+\b|[A-Za-z_][\w.]*(:(\w+=\w+|[cei]\d+))*/y;
const BOXES = /BOXES\(\s*("[^"]*"|[^()"]+)\s*\)/iy;
const QUOTED = /"[^"]*"/y;
const WITH = /with\s*:/iy;
const LONGEST = 100_000;
const DEEPEST = 100;
const MOST_OPERANDS = 1000;

class Parser {
  readonly scanner: Scanner;
  #operands = 0;

  constructor(text: string) {
    if (text.length > LONGEST)
      throw formulaError({ text, at: LONGEST }, `A formula may have ${LONGEST} characters. Shorten it.`);
    this.scanner = new Scanner(text);
  }

  #primary(depth: number): Expression {
    const { scanner } = this;
    const { at, place } = scanner;
    if (depth > DEEPEST) throw formulaError(place, `Nesting is deeper than ${DEEPEST} levels. Simplify it.`);
    if (scanner.take("-")) {
      return {
        kind: "binary",
        operator: "-",
        left: { kind: "number", value: 0, at },
        right: this.#operand(depth + 1),
        at,
      };
    }
    if (scanner.take("(")) {
      const inner = this.sum(depth + 1);
      scanner.expect(")", 'an operator or ")"');
      return inner;
    }
    if (++this.#operands > MOST_OPERANDS)
      throw formulaError(place, `A formula may have ${MOST_OPERANDS} operands. Shorten it.`);
    const number = scanner.take(NUMBER);
    if (number !== undefined) {
      if (!Number.isFinite(Number(number))) throw formulaError(place, "This number is too large.");
      return { kind: "number", value: Number(number), at };
    }
    const name =
      scanner.take(BOXES)?.replaceAll('"', "") ??
      scanner.take(QUOTED)?.slice(1, -1) ??
      scanner.take(PERF_EVENT) ??
      scanner.take(NAME);
    if (name === undefined) throw scanner.unexpected('an event, a metric, a number or "("');
    return { kind: "name", name, at };
  }

  /** `with:` binds tighter than any operator. */
  #operand(depth: number): Expression {
    const { at } = this.scanner;
    const operand = this.#primary(depth);
    const settings = [];
    while (this.scanner.take(WITH)) settings.push(...parseSettings(this.scanner));
    return settings.length > 0 ? { kind: "with", operand, settings, at } : operand;
  }

  #chain(operators: RegExp, next: () => Expression): Expression {
    let left = next();
    for (;;) {
      const { at } = this.scanner;
      const operator = this.scanner.take(operators) as Operator | undefined;
      if (operator === undefined) return left;
      left = { kind: "binary", operator, left, right: next(), at };
    }
  }

  sum(depth = 0): Expression {
    return this.#chain(/[+-]/y, () => this.#chain(/[*/]/y, () => this.#operand(depth)));
  }
}

export function parseFormula(text: string): Expression {
  const parser = new Parser(text);
  const expression = parser.sum();
  if (!parser.scanner.done) throw parser.scanner.unexpected("an operator");
  return expression;
}

/** Splits a list at the commas between formulas, leaving those in braces and in perf's events. */
export function splitFormulaList(text: string): string[] {
  const parser = new Parser(text);
  const formulas = [];
  do {
    const { at } = parser.scanner;
    parser.sum();
    formulas.push(text.slice(at, parser.scanner.at).trim());
  } while (parser.scanner.take(","));
  if (!parser.scanner.done) throw parser.scanner.unexpected("an operator");
  return formulas;
}
