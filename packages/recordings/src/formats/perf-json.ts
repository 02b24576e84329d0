import type { Format, ImportSettings } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";
import { PerfWindows, splitBox } from "./perf-windows.js";

/** perf's JSON may lack a brace or have decimal commas, so its fields are picked out one by one. */
const TOKEN = /"([\w-]+)"\s*:\s*(?:"((?:[^"\\]|\\.)*)"|(-?\d+(?:[.,]\d+)?))|[{}]/g;
const KEYS = /"(counter-value|metric-value|interval|event|event-runtime|pcnt-running)"\s*:/;

/** The output of `perf stat -j`. */
export class PerfJson implements Format {
  static readonly description = "perf stat -j";
  readonly name = "perf stat -j";
  readonly #windows: PerfWindows;
  #fields = new Map<string, string>();
  #isOpen = false;
  #isSure = false;
  #line = 0;

  constructor(
    private readonly tally: Tally,
    settings: ImportSettings,
  ) {
    this.#windows = new PerfWindows(tally, settings);
  }

  #endObject(): void {
    const fields = this.#fields;
    this.#fields = new Map();
    const [printed, name] = [fields.get("counter-value"), fields.get("event")];
    if (printed === undefined) return;
    const value = printed.startsWith("<") ? null : parseLocaleNumber(printed, false);
    if (name === undefined || Number.isNaN(value)) {
      this.tally.notes.addCase(
        "object",
        `Line ${this.#line} has a count that cannot be read or that names no event, and it is left out.`,
      );
      return;
    }
    const [cpu, time] = [fields.get("cpu"), fields.get("interval")];
    const place =
      cpu === undefined
        ? (["socket", "die", "core", "cluster", "cache", "node", "thread"]
            .map((key) => fields.get(key))
            .find(Boolean) ?? "")
        : `CPU${cpu}`;
    const { event, box } = splitBox(name.replaceAll("\\/", "/"));
    const share = parseLocaleNumber(fields.get("pcnt-running") ?? "100", false) / 100;
    this.#windows.add(
      { line: this.#line, event, box, place, value, unit: fields.get("unit") ?? "", share },
      time === undefined ? undefined : parseLocaleNumber(time, false),
    );
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (this.#windows.takeStart(line)) return false;
    // Lines of a bare brace or of other fields belong to an object that a formatter has spread out.
    if (!KEYS.test(line) && !/^\s*("[\w-]+"\s*:|[{}],?\s*$)/.test(line)) return false;
    this.#line = number;
    this.#isSure ||= line.includes('"counter-value"');
    const whole = mayBeCut ? line.slice(0, line.lastIndexOf("}") + 1) : line;
    for (const [token, key, text, figure] of whole.matchAll(TOKEN)) {
      if (key === undefined) {
        if (token === "}" && !this.#isOpen && this.#isSure)
          this.tally.notes.addCase(
            "brace",
            `Line ${number} lacks a brace, as some versions of perf write it. Its counts are read all the same.`,
          );
        this.#isOpen = token === "{";
        this.#endObject();
      } else {
        if (key === "counter-value" && this.#fields.has(key)) this.#endObject();
        this.#fields.set(key, text ?? figure ?? "");
      }
    }
    const isCut = mayBeCut && /["{]/.test(line.slice(whole.length));
    if (isCut) this.#fields.clear();
    return this.#isSure && !isCut;
  }

  finish(endsMidLine: boolean): void {
    this.#endObject();
    this.#windows.finish(endsMidLine);
  }
}
