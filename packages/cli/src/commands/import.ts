import { type Run, chooseName } from "@pmon-bench/pmon-core";
import { valuesOfRecording, verdictsOf } from "@pmon-bench/analysis";
import { type PlatformFlags, choosePlatform, knownPlatforms } from "@pmon-bench/engine/counting/platforms";
import { prepareOutputFolder } from "@pmon-bench/library/files/output-folder";
import { saveRun } from "@pmon-bench/library/files/save-run";
import { importRecording as readRecording, parseExpected, parseMix } from "@pmon-bench/recordings";
import { parseNumber, parseTolerance } from "@pmon-bench/engine/numbers";
import { print, printJson, warn } from "../terminal/output.js";
import { summarizeRecording } from "../terminal/recording-summary.js";
import { exitCodeOf } from "../terminal/verdict-summary.js";
import { runPreamble } from "@pmon-bench/engine/runner/run-record";

export interface ImportOptions extends PlatformFlags {
  platform?: string;
  from?: string;
  to?: string;
  seconds?: string;
  counts?: string;
  expect?: string[];
  mix?: string;
  tolerance?: string;
  out?: string;
  overwrite?: boolean;
  json?: boolean;
}

export async function importRecording(path: string, options: ImportOptions): Promise<number> {
  const startedAt = new Date();
  const time = (option: string, text: string | undefined, least = 0): number | undefined =>
    text === undefined ? undefined : parseNumber(option, text.replace(/s$/, ""), { least, most: 1e10 });
  const [from, to] = [time("--from", options.from), time("--to", options.to)];
  const expect = options.expect?.map(parseExpected);
  const mix = options.mix === undefined ? undefined : parseMix(options.mix);
  const tolerance = options.tolerance === undefined ? undefined : parseTolerance(options.tolerance);
  const platform =
    options.platform === undefined ? undefined : choosePlatform(options.platform, await knownPlatforms(options));
  const counts =
    options.counts === undefined
      ? undefined
      : chooseName("kind of counts", options.counts, ["running", "deltas"] as const);

  const settings = { platform, from, to, seconds: time("--seconds", options.seconds, 1e-6), counts };
  const imported = await readRecording(path, { ...settings, expect, mix, tolerance });
  const [step] = imported.steps;
  const run: Run = { ...runPreamble(startedAt), ...imported };
  const paths = prepareOutputFolder(options.out, options.overwrite ?? false);
  await saveRun(run, paths);

  const { seconds, warnings, format } = step;
  const verdicts = verdictsOf(run);
  warnings.forEach(warn);
  if (options.json)
    printJson({
      seconds,
      values: valuesOfRecording(step),
      warnings,
      verdicts,
      format,
      platform: run.host.platform,
      source: run.source,
      ...paths,
    });
  else print(`${summarizeRecording(step, verdicts)}\n\nReport: ${paths.reportFile}`);
  const isUntested = verdicts.length > 0 && verdicts.every(({ verdict }) => verdict === "unsupported");
  return isUntested ? 3 : exitCodeOf(verdicts);
}
