import type { Format, ImportSettings } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";
import { PerfWindows, splitBox } from "./perf-windows.js";

/**
 * perf quotes nothing, so with `-x,` both an event's terms and a decimal comma look like more fields, and the columns shift
 * with the options. Each field is therefore known by its shape.
 */
function patternFor(separator: string): RegExp {
  const s = separator === "\t" ? "\\t" : `\\${separator}`;
  const place = String.raw`(?:(CPU\d+)${s}|([SN]\d+(?:-[A-Z\d]+)*)${s}\d+${s}|([^${s}]*-\d+)${s})?`;
  const grouped = String.raw`\d[\d.,' \u00a0\u202f]*`;
  const value = String.raw`(<not \w+>|\d+(?:\.\d+|,\d\d)?${separator === "," ? "" : `|${grouped}`})`;
  const event = String.raw`([A-Za-z][^${s}/]*(?:/[^/]*/[^${s}]*)?)`;
  const variance = String.raw`(?:\d+[.,]\d+%${s})?`;
  const times = String.raw`(?:[A-Za-z/][^${s}]*${s})?${variance}${separator === "," ? String.raw`\d+(?:\.0+)?` : grouped}${s}(\d+(?:\.\d+|,\d\d)?)(?:${s}|\s*$)`;
  return new RegExp(
    String.raw`^\s*(?:(\d+[.,]\d{9}|summary)${s})?${place}${value}${s}([A-Za-z%]*)${s}${event}${s}${times}`,
  );
}

const PATTERNS = [",", ";", "\t", "|", ":"].map(patternFor);

/** The output of `perf stat -x`. */
export class PerfCsv implements Format {
  static readonly description = "perf stat -x (with one of , ; : | and tab)";
  readonly name = "perf stat -x";
  readonly #windows: PerfWindows;
  #patterns = PATTERNS;

  constructor(tally: Tally, settings: ImportSettings) {
    this.#windows = new PerfWindows(tally, settings);
  }

  take(line: string, number: number): boolean {
    // A spreadsheet quotes the fields that hold its separator.
    const text = /"|[,;] /.test(line) ? line.replaceAll('"', "").replace(/([,;]) +/g, "$1") : line;
    for (const pattern of this.#patterns) {
      const match = pattern.exec(text);
      if (!match) continue;
      const [, time, cpu, group, thread, printed = "", unit = "", name = "", percent = ""] = match;
      const value = printed.startsWith("<") ? null : parseLocaleNumber(printed, true);
      if (Number.isNaN(value)) return false;
      if (this.#patterns.length > 1) this.#patterns = [pattern];
      if (time === "summary") return true;
      const { event, box } = splitBox(name);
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

  finish(): void {
    this.#windows.endRun();
  }
}
