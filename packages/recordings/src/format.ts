import { InputError } from "@pmon-bench/pmon-core";
import type { Tally } from "./tally.js";

/** One counter's gain in one window. */
export interface Reading {
  line: number;
  event: string;
  /** The channel or PMU, where the tool tells them apart. */
  box: string | null;
  /** Such as S0, N1 or CPU18. Empty for the whole system. */
  place: string;
  /** Null is "not counted". It has been scaled for any time that it did not run. */
  value: number | null;
  unit: string;
  /** The part of the window that it ran for. */
  share: number;
  /** Not counted because the program slept throughout. */
  wasIdle?: boolean;
  /** Its own time, where counters are not all read at once. */
  seconds?: number;
}

export interface ImportSettings {
  /** For formats that do not say how long a window was. */
  seconds?: number | undefined;
  counts?: "running" | "deltas" | undefined;
}

/** Reads one tool's output, line by line. */
export interface Format {
  readonly name: string;
  /** Returns whether the line is surely this format's. It is shown every line until one is. */
  take(line: string, number: number): boolean;
  finish(): void;
}

export interface FormatClass {
  /** How the format is listed to a user whose file is in none of them. */
  readonly description: string;
  new (tally: Tally, settings: ImportSettings): Format;
}

/** Bad input on one line. The importer puts the file's path and the line number before the message. */
export class LineError extends InputError {
  constructor(
    readonly line: number,
    message: string,
  ) {
    super(message);
  }
}
