import { type Declared, InputError, type Platform, type Run, type StepOf, unique } from "@pmon-bench/pmon-core";
import { BenchmarkReader } from "./benchmarks/benchmark-reader.js";
import { repeatWarnings } from "./benchmarks/repeats.js";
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
  /** A benchmark that ran under a counter tool gives both, with the counts first. */
  steps: (StepOf<"recording"> | StepOf<"benchmark">)[];
};

const BENCHMARK_FORMATS = ["Intel MLC", "STREAM", "likwid-bench"];
const FOR_COUNTS = ["expect", "mix", "from", "to"] as const;

/** Reads the output of a counter tool or a benchmark from a file, or from standard input if `path` is "-". */
export async function importRecording(path: string, options: ImportOptions = {}): Promise<ImportedRun> {
  const { from = -Infinity, to = Infinity, expect = [], mix, tolerance, onProgress, signal } = options;
  if (from >= to) throw new InputError("--to must be later than --from.");
  signal?.throwIfAborted();
  const file = path.slice(path.lastIndexOf("/") + 1);
  const label = `Importing ${file}`;
  const counters = new CounterReader(options, options.platform, [from, to]);
  const benchmarks = new BenchmarkReader();
  const take = (line: string, number: number): void => {
    counters.take(line, number);
    benchmarks.take(line, number);
  };
  let counts: Counts | undefined;
  let endsMidLine = false;
  try {
    for (const progress of readLines(path, take, "pmon import")) {
      endsMidLine = progress.endsMidLine;
      onProgress?.({ label, fraction: progress.fraction });
      // Timers and signal handlers, which may abort the import, run only when the event loop gets a turn.
      await new Promise(setImmediate);
      signal?.throwIfAborted();
    }
    counts = counters.finish(endsMidLine);
  } catch (error) {
    throw error instanceof LineError ? new InputError(`${path}:${error.line}: ${error.message}`) : error;
  }
  const { tables, warnings, processor, virtual, stated, recognised } = benchmarks.finish(endsMidLine);
  const declared = mix ? [...expect, mix] : [...expect];
  const benchmark: StepOf<"benchmark">[] =
    tables.length > 0
      ? [{ type: "benchmark", experiment: "import", file, tables, warnings: [...warnings, ...repeatWarnings(tables)] }]
      : [];
  if (counts) {
    const { recording } = counts;
    return {
      source: "imported",
      backend: recording.format,
      seconds: recording.seconds ?? 0,
      host: { ...recordedHost(counts.processor ?? processor, counts.platform), virtual, ...(stated && { stated }) },
      experiments: [],
      steps: [{ type: "recording", experiment: "import", file, ...recording, declared, tolerance }, ...benchmark],
    };
  }

  const refusal = counters.refusal(path, BENCHMARK_FORMATS);
  if (recognised.length === 0) throw refusal;
  const tools = recognised.join(" and ");
  if (tables.length === 0)
    throw new InputError(
      [`Found no whole result in ${path}, which is the output of ${tools}.`, ...warnings].join("\n"),
    );
  const forCounts = FOR_COUNTS.find((key) => [options[key] ?? []].flat().length > 0);
  if (forCounts)
    throw new InputError(
      `--${forCounts} is for counts, and pmon found only the results of ${tools} in ${path}. Leave it out.`,
    );
  return {
    source: "imported",
    backend: unique(tables.map(({ tool }) => tool)).join(" and "),
    seconds: 0,
    host: { ...recordedHost(processor, options.platform), virtual, ...(stated && { stated }) },
    experiments: [],
    steps: benchmark,
  };
}
