import { cellsOf, separatorOf } from "../cells.js";
import { type Format, type ImportSettings, LineError, type Reading } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import { identify } from "../identify.js";
import type { Tally } from "../tally.js";
import { noteOpenEnd, seemsCut } from "./open-end.js";
import { RunningTotals, type Snapshot } from "./running-totals.js";

const HEADINGS = {
  time: /^(seconds|secs?|time|timestamp|elapsed|t)([ _]?\(?(s|secs?|seconds)\)?)?$/,
  socket: /^(socket|package|skt)(_?id)?$/,
  box: /^(channel|box|pmu|imc|chan|ch)(_?id)?$/,
  event: /^(event|counter|name)([ _]?name)?$/,
  unit: /^units?$/,
  count: /^(raw[ _]?)?(count|value)s?$/,
};

/** Later than any time since 1970 in seconds, and earlier than any in milliseconds. */
const LATEST_SECONDS = 1e11;

type Layout = Record<keyof typeof HEADINGS, number> & { separator: string; headings: string[] };

function layoutOf(line: string): Layout | undefined {
  const separator = separatorOf(line);
  const headings = cellsOf(line, separator);
  const places = Object.entries(HEADINGS).map(([key, pattern]) => [
    key,
    headings.findIndex((heading) => pattern.test(heading.toLowerCase())),
  ]);
  const layout = {
    ...(Object.fromEntries(places) as Record<keyof typeof HEADINGS, number>),
    separator,
    headings: headings.slice(0, headings.findLastIndex(Boolean) + 1),
  };
  const isLong = layout.event >= 0 && layout.count >= 0;
  return layout.time >= 0 && (isLong || headings.some((heading) => identify(heading, undefined).share))
    ? layout
    : undefined;
}

/** Plain CSV with a row for each count, or with a column for each event. */
export class RawCsv implements Format {
  static readonly description = "CSV with columns for seconds, event and count";
  readonly name = "CSV of raw counters";
  readonly #totals: RunningTotals;
  #layout: Layout | undefined;
  #snapshot: Snapshot | undefined;
  #previous: Snapshot | undefined;

  constructor(
    private readonly tally: Tally,
    settings: ImportSettings,
  ) {
    this.#totals = new RunningTotals(tally, settings);
  }

  #countIn(cell: string, line: number): bigint | null {
    if (/^\d+$/.test(cell)) return BigInt(cell);
    if (/^(|-|N\/?A|nan|null|<not \w+>)$/i.test(cell)) return null;
    if (/\de[+-]?\d+$/i.test(cell))
      throw new LineError(
        line,
        `The count "${cell}" has lost its last digits, as in a spreadsheet. Import the file that the counters were first written to.`,
      );
    const value = parseLocaleNumber(cell, true);
    if (!Number.isInteger(value))
      throw new LineError(line, `"${cell}" is not a count. Write whole numbers, or leave the cell empty.`);
    return Number.isSafeInteger(value) ? BigInt(value) : BigInt(cell.replace(/\D/g, ""));
  }

  /** Sockets and channels may be read in turn, each with its own time, so a round ends only when one comes again. */
  #advance(time: number, { box, place }: Pick<Reading, "box" | "place">, line: number): void {
    const snapshot = this.#snapshot;
    if (snapshot && time < snapshot.time)
      throw new LineError(line, `The time goes back to ${time}. Sort the rows by time, and import each run by itself.`);
    if (snapshot && !snapshot.counts.some((count) => count.place === place && count.box === box && count.time !== time))
      return;
    if (snapshot) this.#totals.add(snapshot);
    this.#previous = snapshot;
    this.#snapshot = { time, counts: [] };
  }

  #checkLastCount(): void {
    const last = this.#snapshot?.counts.at(-1);
    if (!last || last.count === null) return;
    const before =
      this.#previous?.counts.find(
        ({ event, box, place }) => event === last.event && box === last.box && place === last.place,
      ) ?? this.#snapshot?.counts.find(({ event }) => event === last.event);
    const isShort = seemsCut(String(last.count), String(before?.count ?? ""));
    noteOpenEnd(this.tally.notes, last.line, String(last.count), !isShort);
    if (isShort) last.count = null;
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    const layout = this.#layout;
    if (!layout) return (this.#layout = layoutOf(line)) !== undefined;
    const cells = cellsOf(line, layout.separator);
    const time = parseLocaleNumber(cells[layout.time] ?? "", false);
    if (Number.isNaN(time)) return layoutOf(line) !== undefined;
    if (cells.length < layout.headings.length) return false;
    const lastColumn = layout.headings.length - 1;
    const isOpenEnded = mayBeCut && cells.length === layout.headings.length;
    // A time, a place or an event that is cut short would pass for another.
    if (isOpenEnded && [layout.time, layout.socket, layout.box, layout.event].includes(lastColumn)) return false;
    if (cells.findLastIndex(Boolean) >= layout.headings.length)
      throw new LineError(
        number,
        `This row has more cells than the ${layout.headings.length} headings. Put numbers that hold commas in quotes.`,
      );
    if (time > LATEST_SECONDS)
      throw new LineError(
        number,
        `The time ${time} is not in seconds. Divide the column by 1000 if it is in milliseconds.`,
      );
    if (!/^(|counts?|events?)$/i.test(cells[layout.unit] ?? ""))
      throw new LineError(
        number,
        `This value is in ${cells[layout.unit] ?? ""}. Plain CSV must hold raw counts: import the tool's own output.`,
      );
    const [socket = "", box = ""] = [cells[layout.socket], cells[layout.box]];
    const where: Pick<Reading, "box" | "place"> = {
      box: /^\d+$/.test(box) ? `channel_${box}` : box || null,
      place: socket === "" ? "" : `S${socket.replace(/^\D+/, "")}`,
    };
    if (this.#snapshot?.time !== time) this.#advance(time, where, number);
    const add = (event: string, cell: string): void =>
      void this.#snapshot?.counts.push({
        line: number,
        time,
        event,
        box: where.box,
        place: where.place,
        count: this.#countIn(cell, number),
      });
    if (layout.event >= 0 && layout.count >= 0) add(cells[layout.event] ?? "", cells[layout.count] ?? "");
    else
      layout.headings.forEach(
        (heading, index) =>
          [layout.time, layout.socket, layout.box, layout.unit].includes(index) || add(heading, cells[index] ?? ""),
      );
    if (isOpenEnded && (layout.event < 0 || layout.count === lastColumn)) this.#checkLastCount();
    return true;
  }

  finish(): void {
    if (this.#snapshot) this.#totals.add(this.#snapshot);
    this.#totals.finish();
  }
}
