import { InputError } from "../errors.js";

export type Operator = "+" | "-" | "*" | "/";

/** Arithmetic over leaves of any kind. `at` is an offset into the formula's text. */
export type Arithmetic<Leaf> =
  | Leaf
  | { kind: "number"; value: number; at: number }
  | { kind: "binary"; operator: Operator; left: Arithmetic<Leaf>; right: Arithmetic<Leaf>; at: number };

export interface Name {
  kind: "name";
  name: string;
  at: number;
}

export interface Place {
  text: string;
  at: number;
}

/** One assignment after `with:`. */
export interface Setting {
  /** A field, a filter, a register or a variable. */
  target: string;
  /** The part of a register: a field's name or a range of bits. */
  part: string | readonly [high: number, low: number] | null;
  /** A number or a name, or several joined by `|`. */
  value: string;
  place: Place;
}

export interface With {
  kind: "with";
  operand: Expression;
  settings: Setting[];
  at: number;
}

export type Expression = Arithmetic<Name | With>;

const SHOWN_AROUND = 50;

/** An error that already shows its place in the formula. */
export class FormulaError extends InputError {}

/** An error that shows the formula with a caret under the place at fault. */
export function formulaError({ text, at }: Place, message: string): FormulaError {
  const start = Math.max(0, at - SHOWN_AROUND);
  const before = (start > 0 ? "…" : "") + text.slice(start, at);
  const after = text.slice(at, at + SHOWN_AROUND) + (at + SHOWN_AROUND < text.length ? "…" : "");
  return new FormulaError(
    `Column ${at + 1}: ${message}\n  ${(before + after).replace(/\s/g, " ")}\n  ${" ".repeat(before.length)}^`,
  );
}
