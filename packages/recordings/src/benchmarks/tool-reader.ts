import type { BenchmarkTable } from "@pmon-bench/pmon-core";
import type { Notes } from "../notes.js";
import { parseLocaleNumber } from "../numbers.js";

/** All three tools print decimal megabytes. */
export const MB = 1e6;

export interface Line {
  /** Trimmed, with one space between words. */
  text: string;
  number: number;
  /** The file ends right after its last character, so its last word may be only the start of one. */
  mayBeCut: boolean;
}

/** Reads one tool's output. It keeps the lines until the end, when it is known whether the last one is whole. */
export interface ToolReader {
  readonly tool: BenchmarkTable["tool"];
  /** Returns whether the line shows that this tool is printing. */
  take(line: Line): boolean;
  /** Another tool is printing, so what follows belongs to another run. */
  endRun(): void;
  /** Gives nothing if the file has no output of this tool. */
  finish(notes: Notes): BenchmarkTable[] | undefined;
}

export function decimalsOf(word: string): number {
  return /[.,](\d+)$/.exec(word)?.[1]?.length ?? 0;
}

/** The tools print every figure with decimals, so a word with fewer than `decimals` is cut short, and gives NaN. */
export function figureOf(word: string | undefined, decimals = 1): number {
  return word !== undefined && decimalsOf(word) >= decimals ? parseLocaleNumber(word, false) : NaN;
}

/** The tools print 0 for what they did not measure. */
export function positive(value: number): number | undefined {
  return value > 0 && Number.isFinite(value) ? value : undefined;
}

export function bytesPerSecondOf(rate: number, unit = MB): number | undefined {
  return positive(Math.round(rate * unit));
}

/** The first of the named patterns that matches, with its first group. */
export function matchOf<Name extends string>(
  patterns: Record<Name, RegExp>,
  text: string,
): { name: Name; value: string } | undefined {
  for (const name in patterns) {
    const match = patterns[name].exec(text);
    if (match) return { name, value: match[1] ?? "" };
  }
  return undefined;
}
