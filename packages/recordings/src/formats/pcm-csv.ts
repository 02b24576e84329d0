import { formatNumber } from "@pmon-bench/pmon-core";
import { cellsOf, separatorOf } from "../cells.js";
import type { Format, Reading } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import { UNEVEN, spansWholePeriods } from "./gaps.js";
import { type Counter, bestLevels, counterOf, labelOf } from "./pcm-labels.js";
import { Pcm, figureIn, rateOf } from "./pcm.js";

/** What a column is, by its two headings. */
function columnOf(group: string, heading: string): Counter | undefined {
  const socket = /^SKT(\d+)$/i.exec(group)?.[1];
  // The channels of HBM and of MCDRAM have the same heading, and a total that names the memory follows them.
  if (heading.startsWith("EDC") || (socket === undefined && !/^System$/i.test(group))) return undefined;
  const label = labelOf(heading.replace(/ ?\((MB|T)\/s\)$/i, ""));
  return label && counterOf(label, socket === undefined ? "" : `S${socket}`);
}

export class PcmCsv extends Pcm implements Format {
  static readonly description = "pcm-memory -csv";
  readonly name = "pcm-memory -csv";
  #groups: string[] | undefined;
  #separator = ",";
  #columns: (Counter | undefined)[] = [];
  /** The first row waits for the second's time, which tells how long it was. */
  #waiting: Reading[] | undefined;
  #lastTime = NaN;
  #lastSeconds: number | undefined;
  /** The times between the last three rows, of which the latest comes first. */
  #gaps: number[] = [];

  #takeHeadings(line: string): boolean {
    if (/\bSKT0\b/i.test(line)) {
      this.#separator = separatorOf(line);
      // A spreadsheet's merged cells leave a group's name only in its first column.
      let group = "";
      this.#groups = cellsOf(line, this.#separator).map((cell) => (group = cell || group));
      return false;
    }
    const groups = this.#groups;
    if (!groups || line.trim() === "") return false;
    this.#groups = undefined;
    // Plain pcm has columns for SKT0, READ and WRITE too, which are in GB per interval.
    if (!/Read ?\(MB\/s\)|Ch\d+(Read|_R\d)/i.test(line)) return false;
    const headings = cellsOf(line, this.#separator);
    const columns = headings
      .slice(0, headings.findLastIndex(Boolean) + 1)
      .map((heading, index) => columnOf(groups[index] ?? "", heading));
    if (!columns.some(Boolean)) return false;
    const keys = columns.map((column) => JSON.stringify(column));
    const used = bestLevels(columns.filter((column) => column !== undefined));
    this.finish();
    this.#columns = columns.map((column, index) =>
      column && used.includes(column) && keys.indexOf(JSON.stringify(column)) === index ? column : undefined,
    );
    return true;
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (this.#takeHeadings(line)) return true;
    const cells = this.#columns.length > 0 ? cellsOf(line, this.#separator) : [];
    const first = this.#columns.findIndex(Boolean);
    if (cells.length < 3 || (!/^\d/.test(cells[first] ?? cells[0] ?? "") && !/^\d/.test(cells[0] ?? ""))) {
      this.takeBanner(line);
      return false;
    }
    // pcm prints two decimals, so a last figure that has them is whole.
    if (mayBeCut && this.#columns[cells.length - 1] && !/[.,]\d\d$/.test(cells.at(-1) ?? "")) return false;
    const rates = this.#columns.flatMap((column, index) => {
      const cell = cells[index] ?? "";
      // An empty channel has an empty cell.
      return column && cell !== "" ? rateOf(number, column, figureIn(cell, column)) : [];
    });
    if (cells.findLastIndex(Boolean) + 1 !== this.#columns.length || rates.some(({ value }) => Number.isNaN(value))) {
      this.tally.notes.addCase(
        "row",
        `Line ${number} does not have ${this.#columns.length} cells that fit the headings, and is left out. It may be cut short, or have decimal commas between commas.`,
      );
      return true;
    }
    this.#addRow(rates, cells.slice(0, first).join(" "), number);
    return true;
  }

  /** A row's rates are those of one interval, however many rows before it were cut out. */
  #lengthAfter(gap: number, line: number): number {
    const [previous, earlier] = this.#gaps;
    this.#gaps = previous === undefined ? [gap] : [gap, previous];
    const usual = this.#lastSeconds ?? this.period ?? gap;
    const isLong = gap > UNEVEN * usual;
    // The same long gap twice in a row may be the recording's interval.
    const isCut = isLong && spansWholePeriods(gap, usual) && Math.abs(gap - (previous ?? 0)) > usual / 2;
    // The first gap had nothing to be compared with.
    const followsLong = previous !== undefined && earlier === undefined && spansWholePeriods(usual, gap);
    if (isCut)
      this.tally.notes.addCase(
        "cut",
        `Line ${line}: Rows before this one seem to be cut out. It is taken to last ${formatNumber(usual)} s like the others, and not ${formatNumber(gap)} s.`,
      );
    else if (isLong || followsLong)
      this.tally.notes.addCase(
        "gap",
        `Line ${line}: This interval and the one before it differ in length. If rows were cut out, the longer one weighs too much: leave it out with --from or --to.`,
      );
    return isCut ? usual : gap;
  }

  /** Only the time of day is read, since a spreadsheet may have rewritten the date. */
  #addRow(rates: Reading[], stamp: string, line: number): void {
    const [, hours, minutes, seconds = ""] = /(\d+):(\d\d):(\d\d(?:[.,]\d+)?)/.exec(stamp) ?? [];
    const time = 3600 * Number(hours) + 60 * Number(minutes) + parseLocaleNumber(seconds, false);
    const gap = Math.round(((time - this.#lastTime + 86_400) % 86_400) * 1000) / 1000;
    const isFirst = !this.#waiting && this.#lastSeconds === undefined;
    this.#lastTime = time;
    if (isFirst) {
      this.#waiting = rates;
      return;
    }
    // A change of the clock, or a pause between two recordings, is no interval.
    const isSound = gap > 0 && gap < 100 * (this.#lastSeconds ?? Infinity) && /[.,]/.test(seconds);
    this.#lastSeconds = isSound
      ? this.#lengthAfter(gap, line)
      : (this.#lastSeconds ?? (gap > 0 && this.period === undefined ? gap : this.usualSeconds()));
    for (const row of [this.#waiting, rates]) if (row) this.addRates(row, this.#lastSeconds);
    this.#waiting = undefined;
  }

  finish(): void {
    if (this.#waiting) this.addRates(this.#waiting, this.usualSeconds());
    this.#waiting = this.#lastSeconds = undefined;
    this.#gaps = [];
  }
}
