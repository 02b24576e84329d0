import { type Declared, InputError, type Platform, type Run, type StepOf } from "@pmon-bench/pmon-core";
import { CounterReader, type Counts } from "./counter-reader.js";
import { type ImportSettings, LineError } from "./format.js";
import { readLines } from "./lines.js";
import { recordedHost } from "./recorded-host.js";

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

/** Reads the output of perf, PCM or LIKWID from a file, or from standard input if `path` is "-". */
export async function importRecording(path: string, options: ImportOptions = {}): Promise<ImportedRun> {
  const { from = -Infinity, to = Infinity, expect = [], mix, tolerance, onProgress, signal } = options;
  if (from >= to) throw new InputError("--to must be later than --from.");
  signal?.throwIfAborted();
  const file = path.slice(path.lastIndexOf("/") + 1);
  const label = `Importing ${file}`;
  const counters = new CounterReader(options, options.platform, [from, to]);
  const take = (line: string, number: number): void => {
    counters.take(line, number);
  };
  let counts: Counts | undefined;
  try {
    for (const { fraction } of readLines(path, take, "pmon import")) {
      onProgress?.({ label, fraction });
      // Timers and signal handlers, which may abort the import, run only when the event loop gets a turn.
      await new Promise(setImmediate);
      signal?.throwIfAborted();
    }
    counts = counters.finish();
  } catch (error) {
    throw error instanceof LineError ? new InputError(`${path}:${error.line}: ${error.message}`) : error;
  }
  if (!counts) throw counters.refusal(path, []);

  const { recording, processor, platform } = counts;
  const declared = mix ? [...expect, mix] : [...expect];
  return {
    source: "imported",
    backend: recording.format,
    seconds: recording.seconds ?? 0,
    host: recordedHost(processor, platform),
    experiments: [],
    steps: [{ type: "recording", experiment: "import", file, ...recording, declared, tolerance }],
  };
}
