import { InputError, type Platform, type Recording } from "@pmon-bench/pmon-core";
import type { Format, ImportSettings } from "./format.js";
import { FORMATS } from "./formats/index.js";
import { IF_WHOLE } from "./formats/open-end.js";
import { summarize } from "./summarize.js";
import { Tally } from "./tally.js";
import { type UnreadFormat, unreadFormatOf } from "./unread-formats.js";

const NAMES_A_COUNTER =
  /cas_c(ount|md)|uncore_\w+\/|(amd_(umc|df)|arm_(cmn|dmc620)|ali_drw|hisi_sccl)\w*\/|\bunc_[a-z]+_|dram_channel|(Read|Write)s? ?(Throughput)?\(MB\/s\) *:/i;
const IS_COMMAND_OR_HEADING = /\b(perf|likwid-perfctr) |Performance counter stats|^\s*#/;
const IS_LAST_OF_PERF = /seconds (time elapsed|user|sys)/;
/** Longer lines are skipped without a warning. Only tables of hundreds of threads and JSON on one line are longer. */
const LONGEST_PLAIN_LINE = 2000;

export interface Counts {
  recording: Omit<Recording, "file" | "declared" | "tolerance">;
  processor: string | null;
  platform: Platform | undefined;
}

/**
 * Reads a counter tool's output. The first line that a format recognises decides the format, so the measured program's
 * output may come before and between the counts.
 */
export class CounterReader {
  readonly #tally: Tally;
  readonly #candidates: Format[];
  #format: Format | undefined;
  #unreadFormat: UnreadFormat | undefined;
  /** Each line waits for the next, since only the last one can be cut short. */
  #held = "";
  #heldNumber = 0;

  constructor(settings: ImportSettings, platform: Platform | undefined, window: [from: number, to: number]) {
    this.#tally = new Tally(platform, window);
    this.#candidates = FORMATS.map((Reader) => new Reader(this.#tally, settings));
  }

  take(line: string, number: number): void {
    if (this.#heldNumber > 0) this.#offer(this.#held, this.#heldNumber, false);
    this.#held = line;
    this.#heldNumber = number;
  }

  #offer(line: string, number: number, mayBeCut: boolean): void {
    const isTaken = this.#format
      ? this.#format.take(line, number, mayBeCut)
      : (this.#format = this.#candidates.find((candidate) => candidate.take(line, number, mayBeCut))) !== undefined;
    if (isTaken) return;
    if (!mayBeCut || !this.#format) {
      if (this.#tally.series.size === 0) this.#unreadFormat ??= unreadFormatOf(line);
      this.#noteUnreadCounter(line, number);
    } else if (!IS_LAST_OF_PERF.test(line))
      this.#tally.notes.add(
        `The file ends within line ${number}, so it may be cut short. That line is left out. ${IF_WHOLE}`,
      );
  }

  #noteUnreadCounter(line: string, number: number): void {
    if (line.length > LONGEST_PLAIN_LINE || !NAMES_A_COUNTER.test(line) || IS_COMMAND_OR_HEADING.test(line)) return;
    this.#tally.notes.addCase(
      "unread",
      () =>
        `Line ${number} names a counter but is left out, as it is cut short, mixed with other output or of another format: ${JSON.stringify(line.trim().slice(0, 100))}.`,
    );
  }

  /** Gives nothing if the file had no counts. `refusal` then says why. */
  finish(endsMidLine = false): Counts | undefined {
    if (this.#heldNumber > 0) this.#offer(this.#held, this.#heldNumber, endsMidLine);
    const [format, tally] = [this.#format, this.#tally];
    format?.finish(endsMidLine);
    if (!format || tally.series.size === 0) return undefined;
    return {
      recording: { format: format.name, ...summarize(tally) },
      processor: tally.processor,
      platform: tally.platform,
    };
  }

  /** `otherFormats` describes what the caller reads besides counts. */
  refusal(path: string, otherFormats: readonly string[]): InputError {
    const { clock, notes } = this.#tally;
    const opening = `Found no counts in ${path}.`;
    const formats = `pmon reads these formats: ${[...FORMATS.map(({ description }) => description), ...otherFormats].join(", ")}.`;
    const isOutOfRange = this.#format && clock > 0;
    const unread = this.#unreadFormat;
    if (unread && !isOutOfRange)
      return new InputError(
        `${opening} It looks like the output of ${unread.name}, which pmon does not read. ${unread.remedy}\n${formats}`,
      );
    const remedy = isOutOfRange ? `Its last window ends at ${clock} s. Check --from and --to.` : formats;
    return new InputError([`${opening} ${remedy}`, ...notes.list()].join("\n"));
  }
}
