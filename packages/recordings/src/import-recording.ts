import { type Declared, InputError, type Platform, type Run, type StepOf } from "@pmon-bench/pmon-core";
import { type Format, type ImportSettings, LineError } from "./format.js";
import { FORMATS } from "./formats/index.js";
import { readLines } from "./lines.js";
import { recordedHost } from "./recorded-host.js";
import { summarize } from "./summarize.js";
import { Tally } from "./tally.js";

export interface ImportOptions extends ImportSettings {
  /** The processor that the recording is from, which decides what raw event codes mean. */
  platform?: Platform | undefined;
  /** The part of the recording to use, in seconds on the recording's clock. */
  from?: number | undefined;
  to?: number | undefined;
  /** The traffic that the counts are checked against, from `parseExpected` and `parseMix`. */
  expect?: readonly Declared[] | undefined;
  mix?: Declared | undefined;
  /** The relative error that this check allows, such as 0.05. */
  tolerance?: number | undefined;
  /** The fraction is of the file's bytes. A pipe has no size, so its fraction stays 0 until the end. */
  onProgress?: ((progress: { label: string; fraction: number }) => void) | undefined;
  signal?: AbortSignal | undefined;
}

/** A run without the fields that describe the program that saves it. */
export type ImportedRun = Pick<Run, "source" | "backend" | "seconds" | "host" | "experiments"> & {
  steps: [StepOf<"recording">];
};

const NAMES_A_COUNTER =
  /cas_c(ount|md)|uncore_\w+\/|(amd_(umc|df)|arm_(cmn|dmc620)|ali_drw|hisi_sccl)\w*\/|\bunc_[a-z]+_|dram_channel|MB\/s\)/i;
const IS_COMMAND_OR_HEADING = /\b(perf|likwid-perfctr) |Performance counter stats|^\s*#/;
/** Longer lines are skipped without a warning. Only tables of hundreds of threads and JSON on one line are longer. */
const LONGEST_PLAIN_LINE = 2000;

function noteUnreadCounter(line: string, number: number, { notes }: Tally): void {
  if (line.length > LONGEST_PLAIN_LINE || !NAMES_A_COUNTER.test(line) || IS_COMMAND_OR_HEADING.test(line)) return;
  notes.addCase(
    "unread",
    () =>
      `Line ${number} names a counter but is left out, as it is cut short, mixed with other output or of another format: ${JSON.stringify(line.trim().slice(0, 100))}.`,
  );
}

function noCounts(path: string, format: Format | undefined, tally: Tally): InputError {
  const remedy =
    format && tally.clock > 0
      ? `Its last window ends at ${tally.clock} s. Check --from and --to.`
      : `pmon reads these formats: ${FORMATS.map(({ description }) => description).join(", ")}.`;
  return new InputError([`Found no counts in ${path}. ${remedy}`, ...tally.notes.list()].join("\n"));
}

/**
 * Reads the output of perf, PCM or LIKWID from a file, or from standard input if `path` is "-". The first line that a
 * format recognises decides the format, so the measured program's output may come before and between the counts.
 */
export async function importRecording(path: string, options: ImportOptions = {}): Promise<ImportedRun> {
  const { from = -Infinity, to = Infinity, expect = [], mix, tolerance, onProgress, signal } = options;
  if (from >= to) throw new InputError("--to must be later than --from.");
  signal?.throwIfAborted();
  const file = path.slice(path.lastIndexOf("/") + 1);
  const label = `Importing ${file}`;
  const tally = new Tally(options.platform, [from, to]);
  const candidates = FORMATS.map((Reader) => new Reader(tally, options));
  let format: Format | undefined;
  const take = (line: string, number: number): void => {
    const isTaken = format
      ? format.take(line, number)
      : (format = candidates.find((candidate) => candidate.take(line, number))) !== undefined;
    if (!isTaken) noteUnreadCounter(line, number, tally);
  };
  try {
    for (const { fraction } of readLines(path, take, "pmon import")) {
      onProgress?.({ label, fraction });
      // Timers and signal handlers, which may abort the import, run only when the event loop gets a turn.
      await new Promise(setImmediate);
      signal?.throwIfAborted();
    }
    format?.finish();
  } catch (error) {
    throw error instanceof LineError ? new InputError(`${path}:${error.line}: ${error.message}`) : error;
  }
  if (!format || tally.series.size === 0) throw noCounts(path, format, tally);

  const summary = summarize(tally);
  const declared = mix ? [...expect, mix] : [...expect];
  return {
    source: "imported",
    backend: format.name,
    seconds: summary.seconds ?? 0,
    host: recordedHost(tally.processor, tally.platform),
    experiments: [],
    steps: [{ type: "recording", experiment: "import", file, format: format.name, ...summary, declared, tolerance }],
  };
}
