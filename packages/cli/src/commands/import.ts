import { parseNumber, parseTolerance } from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library";
import { chooseName } from "@pmon-bench/pmon-core";
import { given } from "../flags.js";
import { freshFolder } from "../results-folder.js";
import { print, printJson, warn } from "../terminal/output.js";
import { summarizeRecording } from "../terminal/recording-summary.js";
import { exitCodeOf } from "../terminal/verdict-summary.js";

type TextFlag = "from" | "to" | "seconds" | "counts" | "tolerance";
export type ImportFlags = Omit<library.ImportOptions, TextFlag> &
  Partial<Record<TextFlag, string>> & { json?: boolean };

export async function importRecording(path: string, flags: ImportFlags): Promise<number> {
  const time = (key: TextFlag, least = 0): number | undefined =>
    given(flags[key], (text) => parseNumber(`--${key}`, text.replace(/s$/, ""), { least, most: 1e10 }));
  const { run, ...imported } = await library.importRecording(path, {
    ...flags,
    from: time("from"),
    to: time("to"),
    seconds: time("seconds", 1e-6),
    counts: given(flags.counts, (text) => chooseName("kind of counts", text, ["running", "deltas"] as const)),
    tolerance: given(flags.tolerance, parseTolerance),
    out: undefined,
  });
  const paths = await library.saveRun(run, flags.out ?? freshFolder(), flags);
  const { verdicts, warnings } = imported;
  warnings.forEach(warn);
  if (flags.json) printJson({ ...imported, platform: run.host.platform, source: run.source, ...paths });
  else print(`${summarizeRecording(imported)}\n\nReport: ${paths.reportFile}`);
  const isUntested = verdicts.length > 0 && verdicts.every(({ verdict }) => verdict === "unsupported");
  return isUntested ? 3 : exitCodeOf(verdicts);
}
