import type { Format, Reading } from "../format.js";
import { type Label, bestLevels, counterOf, labelOf } from "./pcm-labels.js";
import { Pcm, figureIn, rateOf } from "./pcm.js";

const TITLE = /--\s+(Processor s|S)ocket\s+(\d+)\s+--/g;
const FIGURE = /(?:^|--)\s*([A-Z.](?:[^(|-]|-T)*)\((?:MB|T)\/s\)\s*:\s*([^\s|]+?)(?:\s|--|\||$)/;
/** Sapphire Rapids cannot count a CXL port's reads, so their row has neither a figure nor the port's number. */
const BARE_PORT = /--\s+\.mem\s+--/;
const LAST_ROW = "System Memory Throughput";
const MOST_LABELS = 10_000;

/** The tables that pcm-memory prints by default. They have a column for each socket, or for each kind of memory. */
export class PcmText extends Pcm implements Format {
  static readonly description = "pcm-memory";
  readonly name = "pcm-memory";
  readonly #labels = new Map<string, Label | undefined>();
  /** Of the columns, from left to right. */
  #places: string[] = [];
  /** For each column, the row above, whose channel or port the next row may continue. */
  readonly #above: (Label | undefined)[] = [];
  #barePorts = 0;
  /** The figures of the sample that is being read, by their counter. */
  readonly #rates = new Map<string, Reading>();
  #socketFiguresBefore: number | undefined;

  #labelOf(text: string): Label | undefined {
    if (this.#labels.size > MOST_LABELS) this.#labels.clear();
    if (!this.#labels.has(text)) this.#labels.set(text, labelOf(text));
    return this.#labels.get(text);
  }

  /** Gives a row that continues another the box and the memory of that one. */
  #completed(label: Label, column: number): Label | undefined {
    if (!label.continues) return label;
    const above = this.#above[column];
    if (!above?.box || (label.direction === "Write" && above.direction !== "Read")) return undefined;
    return { ...label, box: above.box, memory: label.memory ?? above.memory };
  }

  #takeCell(cell: string, column: number, number: number): boolean {
    const [, text, printed] = FIGURE.exec(cell) ?? [];
    const written = text === undefined ? undefined : this.#labelOf(text);
    const label = written && this.#completed(written, column);
    this.#above[column] = label;
    if (!label || printed === undefined) {
      if (!BARE_PORT.test(cell)) return false;
      this.#above[column] = labelOf(`.mem ${this.#barePorts++} Reads`);
      return true;
    }
    // This marks a channel that has no traffic on one socket of the row.
    if (printed.startsWith("-1")) return true;
    const counter = counterOf(label, label.place ?? this.#places[column] ?? `S${column}`);
    const value = figureIn(printed, counter);
    if (Number.isNaN(value))
      this.tally.notes.addCase(
        "figure",
        `Line ${number}: "${printed}" is not a number, so it is taken as not counted.`,
      );
    const key = `${counter.event} ${counter.place} ${counter.box ?? ""}`;
    if (this.#rates.has(key)) this.#endSample();
    this.#rates.set(key, rateOf(number, counter, Number.isNaN(value) ? null : value));
    return true;
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (!line.includes("--")) {
      this.takeBanner(line);
      return false;
    }
    if (line.includes("ocket ")) {
      const places = [...line.matchAll(TITLE)].flatMap(([, kind, socket = ""]) =>
        kind === "S" ? `S${socket}` : [`S${socket}`, `S${socket}`],
      );
      if (places.length > 0) this.#places = places;
    }
    if (line.includes(LAST_ROW)) {
      this.#endSample();
      return true;
    }
    if (!line.includes("/s)") && !line.includes(".mem")) return mayBeCut && this.#isBetweenSamples();
    const cells = line.split("||");
    const hasAllCells = cells.length >= this.#places.length || line.includes("System");
    if (mayBeCut && !(hasAllCells && /\s--\|?\s*$/.test(line))) return false;
    return cells.filter((cell, column) => this.#takeCell(cell, column, number)).length > 0;
  }

  #isBetweenSamples(): boolean {
    return this.#socketFiguresBefore !== undefined && this.#rates.size === 0;
  }

  #socketFigures(): Reading[] {
    return [...this.#rates.values()].filter(({ place }) => place !== "");
  }

  #endSample(): void {
    if (this.#rates.size === 0) return;
    this.#socketFiguresBefore = this.#socketFigures().length;
    this.addRates(bestLevels([...this.#rates.values()]), this.usualSeconds());
    this.#rates.clear();
    this.#barePorts = 0;
  }

  finish(): void {
    const figures = this.#socketFigures();
    const [first] = figures;
    if (first && figures.length < (this.#socketFiguresBefore ?? 0)) {
      this.tally.notes.add(`The last sample, from line ${first.line}, is cut short and is left out.`);
      return;
    }
    // With -rank, pcm-memory prints no totals.
    const lacksTotals = first && figures.length === this.#rates.size && !first.event.startsWith("Rank");
    if (lacksTotals && this.#socketFiguresBefore === undefined)
      this.tally.notes.add(
        "The only sample ends before the system's totals. If it is cut short, the sums are too low.",
      );
    this.#endSample();
  }
}
