import { InputError, type Platform } from "@pmon-bench/pmon-core";
import type { Format, FormatMaker, ImportSettings } from "./format.js";
import { LikwidTables } from "./formats/likwid.js";
import { PcmCsv, PcmText } from "./formats/pcm.js";
import { PerfCsv } from "./formats/perf-csv.js";
import { PerfJson } from "./formats/perf-json.js";
import { PerfText } from "./formats/perf-text.js";
import { RawCsv } from "./formats/raw-csv.js";
import { forEachLine } from "./lines.js";
import { Tally } from "./tally.js";

const FORMATS: readonly FormatMaker[] = [LikwidTables, PcmCsv, PcmText, PerfJson, PerfText, PerfCsv, RawCsv];

/** A line that names a counter, and is no command or heading. */
const NAMES_A_COUNTER = /cas_c(ount|md)|uncore_\w+\/|amd_(umc|df)\w*\/|\bunc_[a-z]+_|dram_channel|MB\/s\)/i;
const IS_PROSE = /\b(perf|likwid-perfctr) |Performance counter stats|^\s*#/;
/** No tool writes a longer line, but for a table of hundreds of threads or a mail's JSON. */
const LONGEST_PLAIN_LINE = 2000;

/** Detects the format from the first line that is surely one's, so a program's output may come before and between. */
export function readRecording(
  path: string,
  platform: Platform | undefined,
  range: readonly [number, number],
  settings: ImportSettings,
): { format: string; tally: Tally } {
  const tally = new Tally(platform, range);
  const candidates = FORMATS.map((Maker) => new Maker(tally, settings));
  let format: Format | undefined;
  try {
    forEachLine(path, (line, number) => {
      const isTaken = format
        ? format.take(line, number)
        : (format = candidates.find((one) => one.take(line, number))) !== undefined;
      if (isTaken || line.length > LONGEST_PLAIN_LINE || !NAMES_A_COUNTER.test(line) || IS_PROSE.test(line)) return;
      tally.notes.add(
        "unread",
        () =>
          `Line ${number} names a counter but is left out, as it is cut short, mixed with other output or of another format: ${JSON.stringify(line.trim().slice(0, 100))}.`,
      );
    });
    format?.finish();
  } catch (error) {
    throw error instanceof InputError && error.message.startsWith("Line ")
      ? new InputError(`${path}:${error.message.slice(5)}`)
      : error;
  }
  if (format && tally.series.size > 0) return { format: format.name, tally };
  const remedy =
    format && tally.clock > 0
      ? `Its last window ends at ${tally.clock} s. Check --from and --to.`
      : "pmon reads the output of perf stat (with -x, one of , ; : | and tab), perf iostat, pcm-memory and likwid-perfctr, and CSV with columns for seconds, event and count.";
  throw new InputError([`Found no counts in ${path}. ${remedy}`, ...tally.notes.list()].join("\n"));
}
