import type { Format, ImportSettings } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import { identify } from "../identify.js";
import type { Tally } from "../tally.js";
import { noteOpenEnd } from "./open-end.js";
import { IostatTable } from "./perf-iostat.js";
import { PerfWindows, splitBox } from "./perf-windows.js";
import { afterWallClock } from "./wall-clock.js";

const TIME = String.raw`(?:(\d+[.,]\d{9})\s+)?`;
/** After a socket, die, core or node comes its number of CPUs. */
const PLACE = String.raw`(?:(CPU\d+)\s+|([SN]\d+(?:-[A-Z\d]+)*)\s+\d+\s+)?`;
const VALUE = String.raw`(<not \w+>|\d[\d.,'\u2019\u00a0\u202f\ufffd]*(?: \d{3}(?![^\s.,]))*(?:[.,]\d+)?)`;
const COUNTER = new RegExp(
  String.raw`^\s*${TIME}${PLACE}${VALUE}\s+(?:([A-Za-z]+) +(?=[A-Za-z]))?([A-Za-z][^\s#]*(?: \[[^\]]+\])?)(.*)$`,
);
/** What may follow the event: a cgroup, a metric, a variance and the share of the time. */
const TAIL = /^\s*(?:[\w/.-]+\s*)?(?:[#(].*)?$/;
const SHARE = /\(\s*(\d+[.,]\d+)%\)\s*$/;
const ELAPSED = /^\s*(\d+[.,]?\d*)(?: \+- \S+)? seconds (time elapsed|user|sys)/;
const HEADING = /Performance counter stats for|^#\s+time\s.*\bcounts\b/;
const UNITS = /^([KMG]i?B|Bytes|B|Joules|msec|[mun]s)$/;

/** perf stat's default, human-readable output. */
export class PerfText implements Format {
  static readonly description = "perf stat, perf iostat";
  name = "perf stat";
  readonly #windows: PerfWindows;
  readonly #iostat = new IostatTable();
  /** Between a heading and the elapsed time, where a program's output cannot be. */
  #inBlock = false;
  /** Whether the last count was of one box. */
  #namesBoxes = false;

  constructor(
    private readonly tally: Tally,
    settings: ImportSettings,
  ) {
    this.#windows = new PerfWindows(tally, settings);
  }

  #isWhole(event: string, box: string | null): boolean {
    if (this.#namesBoxes && box === null) return false;
    return event === "duration_time" || /\/.*\//.test(event) || identify(event, undefined).share !== undefined;
  }

  #takeCounter(line: string, number: number, mayBeCut: boolean): boolean {
    const match = COUNTER.exec(line);
    if (!match) return false;
    const [, time, cpu, group, printed = "", word, name = "", tail = ""] = match;
    const isUnit = word === undefined || UNITS.test(word) || /[.,]\d\d$/.test(printed);
    const { event, box } = splitBox(isUnit ? name : word);
    if (
      !TAIL.test(tail) ||
      (time === undefined && !this.#inBlock && event !== "duration_time" && !identify(event, undefined).share)
    )
      return false;
    // An event's name may be cut short, or may have lost the box after it.
    if (mayBeCut && !/\S/.test(tail) && !this.#isWhole(event, box)) return false;
    const value = printed.startsWith("<") ? null : parseLocaleNumber(printed, true);
    if (Number.isNaN(value)) return false;
    this.#namesBoxes = box !== null;
    const share = tail.includes("%") ? parseLocaleNumber(SHARE.exec(tail)?.[1] ?? "100", false) / 100 : 1;
    const reading = {
      line: number,
      event,
      box,
      place: cpu ?? group ?? "",
      value,
      unit: isUnit ? (word ?? "") : "",
      share,
    };
    this.#windows.add(reading, time === undefined ? undefined : Number(time.replace(",", ".")));
    return true;
  }

  #takeLine(line: string, number: number, mayBeCut: boolean): boolean {
    const [, seconds, kind] = (line.includes(" seconds ") && ELAPSED.exec(line)) || [];
    if (seconds !== undefined) {
      if (kind === "time elapsed") this.#windows.endRun(parseLocaleNumber(seconds, false) || undefined);
      this.#inBlock = false;
      return false;
    }
    if (this.#takeCounter(line, number, mayBeCut)) return true;
    const row = this.#iostat.rowIn(line, number);
    const openEnd = row && mayBeCut ? /[\d.,]*\d$/.exec(line)?.[0] : undefined;
    if (openEnd !== undefined) noteOpenEnd(this.tally.notes, number, openEnd);
    for (const reading of row?.readings ?? []) this.#windows.add(reading, row?.time);
    if (row || this.#iostat.takeHeading(line)) {
      if (!row) this.#windows.takeColumns();
      this.name = "perf iostat";
      return true;
    }
    if (this.#windows.takeStart(line) || !HEADING.test(line)) return false;
    if (line.startsWith("#")) this.#windows.takeColumns();
    else {
      this.#windows.startRun();
      this.#inBlock = true;
    }
    return true;
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (this.#takeLine(line, number, mayBeCut)) return true;
    return afterWallClock(line).some((rest) => this.#takeLine(rest, number, mayBeCut));
  }

  finish(endsMidLine: boolean): void {
    if (this.#inBlock)
      this.tally.notes.add("The last run ends before its elapsed time. If it is cut short, counts may be missing.");
    this.#windows.finish(endsMidLine);
  }
}
