import {
  type ImportedResult,
  type Verdict,
  benchmarkTablesOf,
  platformOfProcessor,
  resultsOfTables,
  valuesOfRecording,
  verdictsOf,
} from "@pmon-bench/analysis";
import { type HostOptions, runPreamble } from "@pmon-bench/engine";
import { choosePlatform, knownPlatforms } from "@pmon-bench/engine/counting";
import { type Run, type Value, findPlatform } from "@pmon-bench/pmon-core";
import * as recordings from "@pmon-bench/recordings";
import type { OutputOptions } from "./files/output-folder.js";
import { saveRun } from "./files/save-run.js";
import { type StatedServer, checkStatedServer, withStatedServer } from "./stated-server.js";

export interface ImportOptions
  extends
    Omit<recordings.ImportOptions, "platform" | "expect" | "mix">,
    Pick<HostOptions, "platformFile">,
    StatedServer,
    OutputOptions {
  /** The recorded server's platform, for raw event codes and peak rates. */
  platform?: string | undefined;
  /** Traffic to check the counts against, such as "dram.read=375GB" or "dram.total=190..200GB/s". */
  expect?: readonly string[] | undefined;
  /** The ratio of reads to writes that DRAM should have seen, such as "6:4". */
  mix?: string | undefined;
}

export interface Imported {
  /** Null if the recording does not say. */
  seconds: number | null;
  values: Value[];
  /** A benchmark's figures, each with `bytesPerSecond` or `nsPerLoad` or both. */
  results: ImportedResult[];
  warnings: string[];
  /** One for each of `expect` and `mix`. */
  verdicts: Verdict[];
  format: string;
  run: Run;
}

/**
 * Reads the output of perf, pcm-memory, likwid-perfctr, MLC, STREAM or likwid-bench, CSV of counters, or the JSON of a
 * Prometheus range query. The path "-" is standard input.
 */
export async function importRecording(path: string, options: ImportOptions = {}): Promise<Imported> {
  const startedAt = new Date();
  const { platform: name = platformOfProcessor(options.processor ?? null), expect, mix, out } = options;
  const platform = name === undefined ? undefined : choosePlatform(name, await knownPlatforms(options));
  checkStatedServer(options, findPlatform(platform?.name ?? null)?.name);
  const imported = await recordings.importRecording(path, {
    ...options,
    expect: expect?.map(recordings.parseExpected),
    mix: mix === undefined ? undefined : recordings.parseMix(mix),
    platform,
  });
  const run = withStatedServer({ ...runPreamble(startedAt), ...imported }, options);
  if (out !== undefined) await saveRun(run, out, options);
  const recording = imported.steps.find((step) => step.type === "recording");
  return {
    seconds: recording?.seconds ?? null,
    values: recording ? valuesOfRecording(recording) : [],
    results: resultsOfTables(benchmarkTablesOf(run)),
    warnings: imported.steps.flatMap(({ warnings }) => warnings),
    verdicts: verdictsOf(run),
    format: run.backend,
    run,
  };
}
