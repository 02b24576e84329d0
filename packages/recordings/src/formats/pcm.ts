// pcm-memory prints rates and no counts, so each is turned back into the bytes of its interval. Its MB is 10^6.
import { LINE_BYTES, formatNumber } from "@pmon-bench/pmon-core";
import { cellsOf, separatorOf } from "../cells.js";
import type { Format, ImportSettings, Reading } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";

const PERIOD = /Update every (\d+(?:[.,]\d+)?) seconds/;
const PARTIAL_WRITES = "P. Write";

/** What pcm's two formats share. */
abstract class Pcm {
  protected period: number | undefined;

  constructor(
    protected readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {}

  protected takeBanner(line: string): void {
    this.period = parseLocaleNumber(PERIOD.exec(line)?.[1] ?? "", false) || this.period;
    this.tally.processor = /^Detected (.*?) "/.exec(line)?.[1] ?? this.tally.processor;
  }

  protected usualSeconds(): number {
    const seconds = this.settings.seconds ?? this.period;
    if (seconds === undefined)
      this.tally.notes.add(
        "The recording does not give its interval, so PCM's default of one second is assumed. Rates hold either way; for totals, give --seconds.",
      );
    return seconds ?? 1;
  }

  /** The readings' values are still rates. */
  protected addRates(rates: readonly Reading[], seconds: number): void {
    for (const { event, place, value, line } of rates) {
      if (event !== PARTIAL_WRITES) continue;
      const lines =
        ((rates.find((other) => other.place === place && other.event === "Mem Write")?.value ?? Infinity) + 0.01) *
        (1e6 / LINE_BYTES);
      if ((value ?? 0) > lines)
        this.tally.notes.addCase(
          "partial",
          `Line ${line}: "P. Write" gives ${formatNumber(value ?? 0)} partial writes per second, an impossible rate beside ${formatNumber(lines)} writes in all. That column is not used.`,
        );
    }
    const amounts = rates.filter(({ event }) => event !== PARTIAL_WRITES);
    this.tally.add(
      amounts.map((rate) => ({
        ...rate,
        value: rate.value === null ? null : Math.round(rate.value * 1e6 * seconds),
        unit: "bytes",
      })),
      seconds,
    );
  }
}

const rateOf = (line: number, event: string, box: string | null, place: string, value: number | null): Reading => ({
  line,
  event,
  box,
  place,
  value,
  unit: "",
  share: 1,
});

/** What a column is, by its two headings. Persistent memory, HBM and sums of others are left out. */
function columnOf(group: string, heading: string): Pick<Reading, "event" | "box" | "place"> | undefined {
  const socket = /^SKT(\d+)$/i.exec(group)?.[1];
  const [, channel, kind] = /^(?:Ch(\d+)|Mem |DDR4 |DRAM ?)?(Read|Write)(?: ?\(MB\/s\))?$/i.exec(heading) ?? [];
  const direction = kind?.toLowerCase() === "read" ? "Read" : "Write";
  if (socket === undefined)
    return kind !== undefined && /^System$/i.test(group)
      ? { event: `System ${direction}`, box: null, place: "" }
      : undefined;
  if (heading.startsWith(PARTIAL_WRITES)) return { event: PARTIAL_WRITES, box: null, place: `S${socket}` };
  if (kind === undefined) return undefined;
  return {
    event: `${channel === undefined ? "Mem" : "Ch"} ${direction}`,
    box: channel === undefined ? null : `channel_${channel}`,
    place: `S${socket}`,
  };
}

export class PcmCsv extends Pcm implements Format {
  static readonly description = "pcm-memory -csv";
  readonly name = "pcm-memory -csv";
  #groups: string[] | undefined;
  #separator = ",";
  #columns: ReturnType<typeof columnOf>[] = [];
  /** The first row waits for the second's time, which tells how long it was. */
  #waiting: Reading[] | undefined;
  #lastTime = NaN;
  #lastSeconds: number | undefined;

  #takeHeadings(line: string): boolean {
    if (/\bSKT0\b/i.test(line) && !this.#groups) {
      this.#separator = separatorOf(line);
      // A spreadsheet's merged cells leave a group's name only in its first column.
      let group = "";
      this.#groups = cellsOf(line, this.#separator).map((cell) => (group = cell || group));
      return true;
    }
    const groups = this.#groups;
    if (!groups || line.trim() === "") return false;
    this.#groups = undefined;
    const headings = cellsOf(line, this.#separator);
    const columns = headings
      .slice(0, headings.findLastIndex(Boolean) + 1)
      .map((heading, index) => columnOf(groups[index] ?? "", heading));
    if (!columns.some(Boolean)) return false;
    const keys = columns.map((column) => JSON.stringify(column));
    this.finish();
    this.#columns = columns.map((column, index) =>
      keys.indexOf(JSON.stringify(column)) === index ? column : undefined,
    );
    return true;
  }

  take(line: string, number: number): boolean {
    if (this.#takeHeadings(line)) return this.#columns.length > 0 || this.#groups !== undefined;
    const cells = this.#columns.length > 0 ? cellsOf(line, this.#separator) : [];
    const first = this.#columns.findIndex(Boolean);
    if (cells.length < 3 || (!/^\d/.test(cells[first] ?? cells[0] ?? "") && !/^\d/.test(cells[0] ?? ""))) {
      this.takeBanner(line);
      return false;
    }
    const rates = this.#columns.flatMap((column, index) => {
      const cell = cells[index] ?? "";
      // An empty channel has an empty cell.
      return column && cell !== ""
        ? rateOf(
            number,
            column.event,
            column.box,
            column.place,
            /^(N\/A|-1(.0+)?)$/.test(cell) ? null : parseLocaleNumber(cell, column.event === PARTIAL_WRITES),
          )
        : [];
    });
    if (cells.findLastIndex(Boolean) + 1 !== this.#columns.length || rates.some(({ value }) => Number.isNaN(value))) {
      this.tally.notes.addCase(
        "row",
        `Line ${number} does not have ${this.#columns.length} cells that fit the headings, and is left out. It may be cut short, or have decimal commas between commas.`,
      );
      return true;
    }
    this.#addRow(rates, cells.slice(0, first).join(" "));
    return true;
  }

  /** Only the time of day is read, since a spreadsheet may have rewritten the date. */
  #addRow(rates: Reading[], stamp: string): void {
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
      ? gap
      : (this.#lastSeconds ?? (gap > 0 && this.period === undefined ? gap : this.usualSeconds()));
    for (const row of [this.#waiting, rates]) if (row) this.addRates(row, this.#lastSeconds);
    this.#waiting = undefined;
  }

  finish(): void {
    if (this.#waiting) this.addRates(this.#waiting, this.usualSeconds());
    this.#waiting = this.#lastSeconds = undefined;
  }
}

const SOCKET_TITLE = /--\s+Socket\s+(\d+)\s+--/g;
const FIGURE =
  /(?:Mem Ch\s*(\d+):\s*|(?:NODE|SKT)\s*(\d+)\s+|(System\s+(?:DRAM\s+)?)|--\s+)(Reads?|Writes?|Mem Read|Mem Write|P\. Write)(?: Throughput)?\s*\((?:MB|T)\/s\)\s*:\s*([\d.,]+|N\/A)/;

export class PcmText extends Pcm implements Format {
  static readonly description = "pcm-memory";
  readonly name = "pcm-memory";
  /** Of the columns, from left to right. */
  #sockets: string[] = [];
  #channels: string[] = [];
  #rates: Reading[] = [];
  #tellsDramApart = false;

  #add(rate: Reading): void {
    const same = this.#rates.find(
      ({ event, box, place }) => event === rate.event && box === rate.box && place === rate.place,
    );
    if (same) this.finish();
    this.#rates.push(rate);
  }

  take(line: string, number: number): boolean {
    if (!line.includes("--")) {
      this.takeBanner(line);
      return false;
    }
    const titles = [...line.matchAll(SOCKET_TITLE)].map(([, socket = ""]) => socket);
    if (titles.length > 0) this.#sockets = titles;
    const isPcm = /\((MB|T)\/s\)/.test(line);
    line.split("||").forEach((cell, column) => {
      const [, channel, node, system, kind, printed] = FIGURE.exec(cell) ?? [];
      if (kind === undefined || printed === undefined) return;
      const direction = kind.includes("Read") ? "Read" : "Write";
      const value = printed === "N/A" ? null : parseLocaleNumber(printed, false);
      // Where there is persistent memory, the system's totals include it.
      this.#tellsDramApart ||= system?.includes("DRAM") ?? false;
      if (this.#tellsDramApart && system?.includes("DRAM") === false) return;
      if (channel !== undefined) this.#channels[column] = channel;
      if (Number.isNaN(value))
        this.tally.notes.addCase("figure", `Line ${number}: "${printed}" is not a number, and is left out.`);
      else if (system !== undefined) this.#add(rateOf(number, `System ${direction}`, null, "", value));
      else if (node !== undefined) this.#add(rateOf(number, kind, null, `S${node}`, value));
      else
        this.#add(
          rateOf(
            number,
            `Ch ${direction}`,
            `channel_${this.#channels[column] ?? "0"}`,
            `S${this.#sockets[column] ?? column}`,
            value,
          ),
        );
    });
    return isPcm;
  }

  finish(): void {
    if (this.#rates.length > 0) this.addRates(this.#rates.splice(0), this.usualSeconds());
  }
}
