import { InputError } from "@pmon-bench/pmon-core";

/** One counter's increase in one window, which is an interval or a whole run. */
export interface Reading {
  line: number;
  event: string;
  /** The channel or PMU, where the tool tells them apart. */
  box: string | null;
  /** Such as S0, N1 or CPU18. Empty for the whole system. */
  place: string;
  /** Null means not counted. The tool has already scaled the value for multiplexing. */
  value: number | null;
  unit: string;
  /** The fraction of the window in which the counter ran, which is below 1 under multiplexing. */
  share: number;
  /** Not counted because the program slept throughout. */
  wasIdle?: boolean;
  /** The tool opened the counter, so its box exists even if there is no value. */
  wasOpened?: boolean;
  /** The time since this counter's last reading, where the counters are not all read at once. */
  seconds?: number;
}

export interface ImportSettings {
  /** For formats that do not say how long a window was. */
  seconds?: number | undefined;
  /** Whether a CSV of raw counters holds running totals or differences. By default, its values decide. */
  counts?: "running" | "deltas" | undefined;
}

/** Reads one tool's output, line by line. */
export interface Format {
  readonly name: string;
  /**
   * Returns whether the line is certainly in this format. All formats get every line until one returns true. A last
   * line without a line break `mayBeCut`, and is taken only if its form shows that it is whole.
   */
  take(line: string, number: number, mayBeCut: boolean): boolean;
  finish(endsMidLine: boolean): void;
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
