import type { Format, ImportSettings } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";
import { PerfWindows, splitBox } from "./perf-windows.js";
import { afterWallClock, looksLikeDate } from "./wall-clock.js";

/**
 * perf quotes nothing, so with `-x,` both an event's terms and a decimal comma look like more fields, and the columns shift
 * with the options. Each field is therefore known by its shape.
 */
function patternFor(separator: string): RegExp {
  const s = separator === "\t" ? "\\t" : `\\${separator}`;
  const place = String.raw`(?:(CPU\d+)${s}|([SN]\d+(?:-[A-Z\d]+)*)${s}\d+${s}|([^${s}]*-\d+)${s})?`;
  const grouped = String.raw`\d[\d.,' \u00a0\u202f]*`;
  // A spreadsheet drops trailing zeros, and writes long numbers with an exponent.
  const mark = separator === "," ? String.raw`\.` : "[.,]";
  const time = String.raw`\d+[.,]\d{9}|\d{1,8}${separator === "," ? String.raw`\.\d{1,8}` : String.raw`(?:[.,]\d{1,8})?`}`;
  const rounded = String.raw`\d(?:${mark}\d+)?[Ee]\+\d+`;
  const value = String.raw`(<not \w+>|${rounded}|\d+(?:\.\d+|,\d\d)?${separator === "," ? "" : `|${grouped}`})`;
  const event = String.raw`([A-Za-z][^${s}/]*(?:/[^/]*/[^${s}]*)?)`;
  const variance = String.raw`(?:\d+[.,]\d+%${s})?`;
  const times = String.raw`(?:[A-Za-z/][^${s}]*${s})?${variance}(?:${separator === "," ? String.raw`\d+(?:\.0+)?` : grouped}|${rounded})${s}(\d+(?:${mark}\d+|,\d\d)?)(${s}|\s*$)`;
  return new RegExp(String.raw`^\s*(?:(${time}|summary)${s})?${place}${value}${s}([A-Za-z%]*)${s}${event}${s}${times}`);
}

const PATTERNS = [",", ";", "\t", "|", ":"].map(patternFor);

/** The output of `perf stat -x`. */
export class PerfCsv implements Format {
  static readonly description = "perf stat -x (with one of , ; : | and tab)";
  readonly name = "perf stat -x";
  readonly #windows: PerfWindows;
  #patterns = PATTERNS;

  constructor(
    private readonly tally: Tally,
    settings: ImportSettings,
  ) {
    this.#windows = new PerfWindows(tally, settings);
  }

  #takeLine(line: string, number: number, mayBeCut: boolean): boolean {
    // A spreadsheet quotes the fields that hold its separator.
    const text = /"|[,;] /.test(line) ? line.replaceAll('"', "").replace(/([,;]) +/g, "$1") : line;
    for (const pattern of this.#patterns) {
      const match = pattern.exec(text);
      if (!match) continue;
      const [, time, cpu, group, thread, printed = "", unit = "", name = "", percent = "", end = ""] = match;
      if (thread !== undefined && looksLikeDate(thread)) return false;
      if (mayBeCut && end === "" && !/^100|[.,]\d\d$/.test(percent)) return false;
      const value = printed.startsWith("<") ? null : parseLocaleNumber(printed, true);
      if (Number.isNaN(value)) return false;
      if (this.#patterns.length > 1) this.#patterns = [pattern];
      if (time === "summary") return true;
      const { event, box } = splitBox(name);
      if (printed.includes("+"))
        this.tally.notes.addCase(
          "rounded",
          `Line ${number}: The count ${printed} has lost its last digits, as in a spreadsheet. It is used as it is.`,
        );
      const reading = {
        line: number,
        event,
        box,
        place: cpu ?? group ?? thread ?? "",
        value,
        unit,
        share: Number(percent.replace(",", ".")) / 100,
      };
      this.#windows.add(reading, time === undefined ? undefined : Number(time.replace(",", ".")));
      return true;
    }
    this.#windows.takeStart(line);
    return false;
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (this.#takeLine(line, number, mayBeCut)) return true;
    return afterWallClock(line).some((rest) => this.#takeLine(rest, number, mayBeCut));
  }

  finish(endsMidLine: boolean): void {
    this.#windows.finish(endsMidLine);
  }
}
