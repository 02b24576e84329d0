import { parseNumber, parseTolerance } from "@pmon-bench/engine/values";
import * as library from "@pmon-bench/library";
import { InputError, chooseName, formatDate } from "@pmon-bench/pmon-core";
import { given } from "../flags.js";
import { freshFolder } from "../results-folder.js";
import { type ServerFlags, statedServerOf } from "../server-flags.js";
import { summarizeBenchmarks } from "../terminal/benchmark-summary.js";
import { print, printJson, warn } from "../terminal/output.js";
import { summarizeRecording } from "../terminal/recording-summary.js";
import { exitCodeOf } from "../terminal/verdict-summary.js";

type TextFlag = "from" | "to" | "seconds" | "counts" | "tolerance";
export type ImportFlags = Omit<library.ImportOptions, TextFlag | keyof ServerFlags> &
  ServerFlags &
  Partial<Record<TextFlag, string>> & { json?: boolean };

/** Reads a date such as 2026-09-01 or 2026-09-01T12:00, which is in UTC unless it names a zone. Gives nothing for a number. */
function unixTimeOf(flag: string, text = ""): number | undefined {
  if (!/^\d+[-/]\d+[-/]/.test(text)) return undefined;
  const [, day = "", clock = "00:00", zone = "Z"] =
    /^(\d{4}-\d\d-\d\d)(?:[T ]([\d:.]+))?(?: UTC|(Z|[+-]\d\d:\d\d))?$/.exec(text) ?? [];
  const time = Date.parse(`${day}T${clock}${zone}`);
  // Date.parse takes 31 June for 1 July.
  if (Number.isNaN(time) || formatDate(Date.parse(day) / 1000) !== day)
    throw new InputError(
      `${flag} cannot be "${text}". Give a date such as 2026-06-08 or 2026-06-08T12:00, or a number of seconds.`,
    );
  return time / 1000;
}

export async function importRecording(path: string, flags: ImportFlags): Promise<number> {
  const time = (key: TextFlag, least = 0): number | undefined =>
    given(flags[key], (text) => parseNumber(`--${key}`, text.replace(/s$/, ""), { least, most: 1e10 }));
  const moment = (key: "from" | "to"): number | undefined => unixTimeOf(`--${key}`, flags[key]) ?? time(key);
  const { processor, sockets, cores, dimmPeak, ...others } = flags;
  const { run, ...imported } = await library.importRecording(path, {
    ...others,
    ...statedServerOf({ processor, sockets, cores, dimmPeak }),
    from: moment("from"),
    to: moment("to"),
    seconds: time("seconds", 1e-6),
    counts: given(flags.counts, (text) => chooseName("kind of counts", text, ["running", "deltas"] as const)),
    tolerance: given(flags.tolerance, parseTolerance),
    out: undefined,
  });
  const paths = await library.saveRun(run, flags.out ?? freshFolder(), flags);
  const { verdicts, warnings } = imported;
  warnings.forEach(warn);
  const hasResults = imported.results.length > 0;
  if (flags.json) {
    const judged = hasResults && { health: library.healthOf(run), findings: library.findingsOf(run) };
    printJson({ ...imported, ...judged, platform: run.host.platform, source: run.source, ...paths });
  } else {
    const counts =
      imported.values.length > 0 ? summarizeRecording({ ...imported, run }) : `Imported from ${imported.format}`;
    print([counts, ...(hasResults ? [summarizeBenchmarks(run)] : []), `Report: ${paths.reportFile}`].join("\n\n"));
  }
  const isUntested = verdicts.length > 0 && verdicts.every(({ verdict }) => verdict === "unsupported");
  return isUntested ? 3 : exitCodeOf(verdicts);
}
