import { unique } from "../collections.js";
import { totalCount } from "../counts.js";
import { InputError } from "../errors.js";
import type { CountedWindow } from "../run-file/index.js";
import type { Expression, Name, Operator, With } from "./syntax.js";
import { foldTree, leavesOf } from "./tree.js";

/** In a formula, the length of the window. */
export const SECONDS = "SECONDS";

/** How many sockets a window's counts come from. */
export const SOCKETS = "SOCKETS";

/** What an event's counts are filed under. A saved formula names it in double quotes, so it can hold none. */
export function eventLabel(event: string): string {
  return event.replaceAll('"', "'");
}

const BOXES = /^BOXES\((.*)\)$/i;

/** The name for how many boxes' counts of an event are summed in a window. */
export function boxesOf(event: string): string {
  return `BOXES(${event})`;
}

/** The event that `BOXES(...)` asks about. */
export function eventInBoxes(name: string): string | undefined {
  return BOXES.exec(name)?.[1]?.trim();
}

/** Whether a name stands for a number of sockets or boxes. */
export function isCensus(name: string): boolean {
  return name === SOCKETS || BOXES.test(name);
}

const APPLY: Record<Operator, (left: number, right: number) => number> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
};

function nameOf(leaf: Name | With): string {
  if (leaf.kind === "with")
    throw new InputError("A saved formula cannot hold `with:`. Name each counted event in quotes.");
  return leaf.name;
}

/** A missing operand or a division by zero gives null. */
export function evaluate(expression: Expression, valueOf: (name: string) => number | null): number | null {
  return foldTree<Name | With, number | null>(expression, {
    leaf: (leaf) => valueOf(nameOf(leaf)),
    number: (value) => value,
    binary(operator, left, right) {
      const result = left === null || right === null ? NaN : APPLY[operator](left, right);
      return Number.isFinite(result) ? result : null;
    },
  });
}

/**
 * An event stands for its raw count, before any scale that sysfs suggests. It is summed over the boxes first, so a
 * ratio is one of sums.
 */
export function valueIn({ counts, seconds }: CountedWindow, name: string): number | null {
  if (name === SECONDS) return seconds;
  if (name === SOCKETS) return unique(counts.flatMap(({ socket }) => socket ?? [])).length || null;
  const counted = eventInBoxes(name);
  if (counted !== undefined) return counts.filter(({ event }) => event === counted).length || null;
  const total = totalCount(counts.filter(({ event }) => event === name));
  return total === null ? null : Number(total);
}

export function evaluateCounts(expression: Expression, window: CountedWindow): number | null {
  return evaluate(expression, (name) => valueIn(window, name));
}

export function namesIn(expression: Expression): string[] {
  return unique(leavesOf<Name | With>(expression).map(nameOf));
}

/** The events whose counts a saved formula needs. */
export function eventsIn(expression: Expression): string[] {
  return unique(
    namesIn(expression).flatMap((name) => (name === SECONDS || name === SOCKETS ? [] : (eventInBoxes(name) ?? name))),
  );
}
