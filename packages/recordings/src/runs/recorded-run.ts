import type { Platform } from "@pmon-bench/pmon-core";

export interface RecordedRun {
  /** For messages: the file and the run's name or first line, such as `a.csv, run load-3` or `b.txt:105`. */
  origin: string;
  kernel: string;
  seconds: number;
  /** What the program itself loaded and stored. */
  loadBytes: number;
  storeBytes: number;
  /** These two are set where the file gives them. */
  workingSetBytes?: number | undefined;
  threads?: number | undefined;
  /**
   * One for each event and box (and socket, where one box name has counts from several). Core events have the box
   * "core", summed over threads. Null is not counted, never 0.
   */
  counts: { event: string; box: string; count: number | null }[];
}

/** A run with what its file says of the machine. */
export interface FoundRun {
  run: RecordedRun;
  processor: string | null;
  platform: Platform | undefined;
}

/** Reads the runs of one file, line by line. */
export interface RunsFormat {
  readonly name: string;
  /** Returns whether the line is certainly in this format. All formats get every line until one returns true. */
  take(line: string, number: number): boolean;
  /** Gives at least one run, or throws. */
  finish(endsMidLine: boolean): FoundRun[];
}

export const CORE_BOX = "core";
