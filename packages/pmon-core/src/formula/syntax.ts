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

export type Expression = Arithmetic<Name>;

const SHOWN_AROUND = 50;

/** An error that shows the formula with a caret under the place at fault. */
export function formulaError(text: string, at: number, message: string): InputError {
  const start = Math.max(0, at - SHOWN_AROUND);
  const before = (start > 0 ? "…" : "") + text.slice(start, at);
  const after = text.slice(at, at + SHOWN_AROUND) + (at + SHOWN_AROUND < text.length ? "…" : "");
  return new InputError(
    `Column ${at + 1}: ${message}\n  ${(before + after).replace(/\s/g, " ")}\n  ${" ".repeat(before.length)}^`,
  );
}
