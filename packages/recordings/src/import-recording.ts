import { type Declared, InputError, type Platform, type Run, type StepOf, unique } from "@pmon-bench/pmon-core";
import { BenchmarkReader } from "./benchmarks/benchmark-reader.js";
import { repeatWarnings } from "./benchmarks/repeats.js";
import { CounterReader, type Counts } from "./counter-reader.js";
import { type ImportSettings, LineError } from "./format.js";
import { readLines } from "./lines.js";
import { isPrometheusJson } from "./prometheus/answers.js";
import { readHistory } from "./prometheus/history.js";
import { recordedHost } from "./recorded-host.js";
import { type OpenText, openText } from "./text.js";

export interface ImportOptions extends ImportSettings {
  /** The processor that the recording is from, which decides what raw event codes mean. */
  platform?: Platform | undefined;
  /** The part of the recording to use, in seconds on the recording's clock. A history's clock is Unix time. */
  from?: number | undefined;
  to?: number | undefined;
  /** The server to take from a Prometheus history of several, by its `instance` label. */
  instance?: string | undefined;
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

const OTHER_FORMATS = ["the JSON of a Prometheus range query", "Intel MLC", "STREAM", "likwid-bench"];
const FOR_COUNTS = ["expect", "mix", "from", "to"] as const;

const fileOf = (path: string): string => path.slice(path.lastIndexOf("/") + 1);
const declaredIn = ({ expect = [], mix }: ImportOptions): Declared[] => (mix ? [...expect, mix] : [...expect]);

async function afterChunk(path: string, fraction: number, { onProgress, signal }: ImportOptions): Promise<void> {
  onProgress?.({ label: `Importing ${fileOf(path)}`, fraction });
  // Timers and signal handlers, which may abort the import, run only when the event loop gets a turn.
  await new Promise(setImmediate);
  signal?.throwIfAborted();
}

/** Reads the output of a counter tool, a benchmark or Prometheus from a file, or from standard input if `path` is "-". */
export async function importRecording(path: string, options: ImportOptions = {}): Promise<ImportedRun> {
  const { from = -Infinity, to = Infinity, instance, signal } = options;
  if (from >= to) throw new InputError("--to must be later than --from.");
  signal?.throwIfAborted();
  const text = openText(path, "pmon import");
  if (isPrometheusJson(text.head)) return importHistory(text, options);
  if (instance === undefined) return importLines(text, options);
  text.close();
  throw new InputError(`--instance is for the JSON of a Prometheus query, which ${path} is not. Leave it out.`);
}

/** Reads a file of which `isPrometheusJson` holds. */
export async function importHistory(text: OpenText, options: ImportOptions = {}): Promise<ImportedRun> {
  const { path } = text;
  const recording = await readHistory(text, options, (fraction) => afterChunk(path, fraction, options));
  const checks = { declared: declaredIn(options), tolerance: options.tolerance };
  return {
    source: "imported",
    backend: recording.format,
    seconds: recording.seconds,
    host: { ...recordedHost(null, options.platform), name: recording.history.instance },
    experiments: [],
    steps: [{ type: "recording", experiment: "import", file: fileOf(path), ...recording, ...checks }],
  };
}

async function importLines(text: OpenText, options: ImportOptions): Promise<ImportedRun> {
  const { from = -Infinity, to = Infinity, tolerance } = options;
  const { path } = text;
  const file = fileOf(path);
  const counters = new CounterReader(options, options.platform, [from, to]);
  const benchmarks = new BenchmarkReader();
  const take = (line: string, number: number): void => {
    counters.take(line, number);
    benchmarks.take(line, number);
  };
  let counts: Counts | undefined;
  let endsMidLine = false;
  try {
    for (const progress of readLines(text, take)) {
      endsMidLine = progress.endsMidLine;
      await afterChunk(path, progress.fraction, options);
    }
    counts = counters.finish(endsMidLine);
  } catch (error) {
    throw error instanceof LineError ? new InputError(`${path}:${error.line}: ${error.message}`) : error;
  }
  const { tables, warnings, processor, virtual, stated, recognised } = benchmarks.finish(endsMidLine);
  const declared = declaredIn(options);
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

  const refusal = counters.refusal(path, OTHER_FORMATS);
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
