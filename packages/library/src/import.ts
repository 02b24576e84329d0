import { type Verdict, valuesOfRecording, verdictsOf } from "@pmon-bench/analysis";
import { type HostOptions, runPreamble } from "@pmon-bench/engine";
import { choosePlatform, knownPlatforms } from "@pmon-bench/engine/counting";
import type { Run, Value } from "@pmon-bench/pmon-core";
import * as recordings from "@pmon-bench/recordings";
import type { OutputOptions } from "./files/output-folder.js";
import { saveRun } from "./files/save-run.js";

export interface ImportOptions
  extends
    Omit<recordings.ImportOptions, "platform" | "expect" | "mix">,
    Pick<HostOptions, "platformFile">,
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
  warnings: string[];
  /** One for each of `expect` and `mix`. */
  verdicts: Verdict[];
  format: string;
  run: Run;
}

/** Reads the output of perf, pcm-memory or likwid-perfctr, or CSV of counters. The path "-" is standard input. */
export async function importRecording(path: string, options: ImportOptions = {}): Promise<Imported> {
  const startedAt = new Date();
  const { platform, expect, mix, out } = options;
  const imported = await recordings.importRecording(path, {
    ...options,
    expect: expect?.map(recordings.parseExpected),
    mix: mix === undefined ? undefined : recordings.parseMix(mix),
    platform: platform === undefined ? undefined : choosePlatform(platform, await knownPlatforms(options)),
  });
  const run: Run = { ...runPreamble(startedAt), ...imported };
  if (out !== undefined) await saveRun(run, out, options);
  const [step] = imported.steps;
  const { seconds, warnings, format } = step;
  return { seconds, values: valuesOfRecording(step), warnings, verdicts: verdictsOf(run), format, run };
}
