// Text whose figures may still be pending. Given numbers, each function here returns a string. Given pending figures, it
// returns a template, which hw-driver's sampling thread fills in for each interval. One layout therefore serves both.
import type { Operator } from "./formula/syntax.js";
import { formatFixed, formatNumber, groupDigits } from "./units.js";

/** The exact total of some counters in a coming window. They are given by their places in a reading. */
export interface PendingCount {
  total: readonly number[];
}

/** One step of a postfix expression. `share` is the counters' running share, and a comparison gives 1 or 0. */
export type FigureStep =
  number | Operator | "<" | "=" | "abs" | "time" | "seconds" | PendingCount | { share: readonly number[] };

export type Figure = number | readonly FigureStep[];

const NUMBER_FORMATS = {
  /** As in JSON: the fewest digits that give the same number back. */
  shortest: (value: number) => String(value),
  fixed: (value: number, decimals: number) => value.toFixed(decimals),
  grouped: formatFixed,
  significant: formatNumber,
};

export type TextPiece =
  | string
  | { kind: "number"; steps: readonly FigureStep[]; format: keyof typeof NUMBER_FORMATS; decimals: number }
  | { kind: "count"; total: readonly number[]; isGrouped: boolean }
  | { kind: "padded"; width: number; pieces: readonly TextPiece[] }
  | { kind: "choice"; steps: readonly FigureStep[]; pieces: readonly TextPiece[]; otherwise: readonly TextPiece[] };

export type Template = string | readonly TextPiece[];

const stepsOf = (figure: Figure): readonly FigureStep[] => (typeof figure === "number" ? [figure] : figure);

export function piecesOf(template: Template): readonly TextPiece[] {
  return typeof template === "string" ? [template] : template;
}

function binary(step: FigureStep, apply: (left: number, right: number) => number) {
  return (left: Figure, right: Figure): Figure =>
    typeof left === "number" && typeof right === "number"
      ? apply(left, right)
      : [...stepsOf(left), ...stepsOf(right), step];
}

export const figures = {
  times: binary("*", (left, right) => left * right),
  over: binary("/", (left, right) => left / right),
  isBelow: binary("<", (left, right) => Number(left < right)),
  isEqual: binary("=", (left, right) => Number(left === right)),
  abs: (figure: Figure): Figure => (typeof figure === "number" ? Math.abs(figure) : [...figure, "abs"]),
  ofCount: (count: string | PendingCount): Figure => (typeof count === "string" ? Number(count) : [count]),
};

export function numberText(figure: Figure, format: keyof typeof NUMBER_FORMATS, decimals = 0): Template {
  return typeof figure === "number"
    ? NUMBER_FORMATS[format](figure, decimals)
    : [{ kind: "number", steps: figure, format, decimals }];
}

export function countText(count: string | PendingCount, { isGrouped = false } = {}): Template {
  if (typeof count !== "string") return [{ kind: "count", total: count.total, isGrouped }];
  return isGrouped ? groupDigits(count) : count;
}

export function chooseText(condition: Figure, ifTrue: () => Template, otherwise: () => Template): Template {
  if (typeof condition === "number") return condition ? ifTrue() : otherwise();
  return [{ kind: "choice", steps: condition, pieces: piecesOf(ifTrue()), otherwise: piecesOf(otherwise()) }];
}

export function joinText(parts: readonly Template[], separator = ""): Template {
  if (parts.every((part) => typeof part === "string")) return parts.join(separator);
  const pieces: TextPiece[] = [];
  for (const piece of parts.flatMap((part, index) => [index > 0 ? separator : "", ...piecesOf(part)])) {
    const last = pieces.at(-1);
    if (typeof piece === "string" && typeof last === "string") pieces[pieces.length - 1] = last + piece;
    else if (piece !== "") pieces.push(piece);
  }
  return pieces;
}

/** Pending text is measured in bytes, so it must be ASCII. */
export function padTextStart(template: Template, width: number): Template {
  return typeof template === "string" ? template.padStart(width) : [{ kind: "padded", width, pieces: template }];
}

export function trimTextEnd(template: Template): Template {
  if (typeof template === "string") return template.trimEnd();
  const [before, last] = [template.slice(0, -1), template.at(-1)];
  if (typeof last === "string") return last.trimEnd() === "" ? trimTextEnd(before) : [...before, last.trimEnd()];
  if (last?.kind !== "choice") return template;
  // If a branch is blank, the spaces before the choice go too.
  return chooseText(
    last.steps,
    () => trimTextEnd([...before, ...last.pieces]),
    () => trimTextEnd([...before, ...last.otherwise]),
  );
}
