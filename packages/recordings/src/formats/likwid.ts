import { PLATFORMS } from "@pmon-bench/pmon-core";
import { cellsOf, separatorOf } from "../cells.js";
import type { Format, ImportSettings, Reading } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";

const HEADING = /^[\s|"]*(Event|Metric|Region Info)[\s"]*[|,;\t]/i;
const RUNTIME = /^(Runtime \(RDTSC\)|RDTSC Runtime) \[s\]/i;
const CPU_FACT = /^"?CPU (name|type):[\s,;"]*([^,;"]+)/;
/** The fixed and general counters of the cores. All others belong to a box. */
const IN_CORE = /^(FIXC|PMC|TMA|TSC|TMP)/;

const plain = (name: string): string => name.toLowerCase().replaceAll(" ", "");

/** What the tables are read into. */
export type LikwidSink = Pick<Tally, "notes" | "processor" | "platform" | "add">;

/** The output of likwid-perfctr, as boxed tables or as CSV. Each group and each region is a window. */
export class LikwidTables implements Format {
  static readonly description = "likwid-perfctr";
  readonly name = "likwid-perfctr";
  #separator = "|";
  /** The table that is being read, and its columns after the labels. */
  #table: { kind: string; columns: string[] } | undefined;
  #readings: Reading[] = [];
  #seconds: number | undefined;
  #source: "threads" | "sums" | undefined;
  #regions = 0;

  constructor(
    private readonly tally: LikwidSink,
    private readonly settings: ImportSettings,
  ) {}

  #cells(line: string): string[] {
    const cells = cellsOf(line, this.#separator);
    return cells.slice(this.#separator === "|" ? 1 : 0, cells.findLastIndex(Boolean) + 1);
  }

  #takeHeading(line: string): boolean {
    if (!HEADING.test(line)) return false;
    this.#separator = separatorOf(line);
    const [title = "", ...rest] = this.#cells(line);
    const kind = title.toLowerCase();
    const columns = rest.slice(kind === "event" ? 1 : 0);
    if (
      columns.length === 0 ||
      !columns.every((column) => /^((HWThread|core) ?\d+|Sum|Min|Max|Avg|%ile \d+)$/i.test(column))
    )
      return false;
    const source = columns[0]?.toLowerCase() === "sum" ? "sums" : "threads";
    // The table of sums repeats the table of threads, where that is there.
    const repeats = kind === "event" && source === "sums" && this.#source === "threads";
    if ((kind === "event" && !repeats && this.#source !== undefined) || kind === "region info") this.finish();
    if (kind === "region info" && ++this.#regions === 2)
      this.tally.notes.add("The regions are summed, so any that lie within others count twice.");
    if (kind === "event" && !repeats) this.#source = source;
    this.#table = { kind: repeats ? "repeat" : kind, columns };
    return true;
  }

  #takeRow(line: string, number: number): boolean {
    const table = this.#table;
    if (!table) return false;
    const cells = this.#cells(line);
    const [label = "", counter = ""] = cells;
    const isEvent = table.kind === "event" || table.kind === "repeat";
    const values = cells.slice(isEvent ? 2 : 1);
    if (values.length !== table.columns.length || (isEvent && !/^[A-Z]\w*$/.test(counter))) return false;
    const isSums = table.columns[0]?.toLowerCase() === "sum";
    if (RUNTIME.test(label)) {
      // The Sum column adds up all threads' times, so it is skipped.
      const times = values.slice(isSums ? 1 : 0).map((cell) => parseLocaleNumber(cell, false) || 0);
      this.#seconds ??= Math.max(...times) || undefined;
    } else if (table.kind === "event") {
      const box = IN_CORE.test(counter) ? null : counter.replace(/(C\d+|FIX\d*)$/, "");
      (isSums ? values.slice(0, 1) : values).forEach((cell, index) => {
        const value = /^(-|nil|-?nan)$/i.test(cell) ? null : parseLocaleNumber(cell, true);
        // A dash is a box that this processor does not have.
        if (cell === "-" && box !== null) return;
        if (Number.isNaN(value))
          this.tally.notes.addCase("cell", `Line ${number}: "${cell}" is not a number, so it is taken as not counted.`);
        const place = isSums ? "" : `CPU${/\d+/.exec(table.columns[index] ?? "")?.[0] ?? ""}`;
        this.#readings.push({
          line: number,
          event: label.replace(/ STAT$/, ""),
          box,
          place,
          value: Number.isNaN(value) ? null : value,
          unit: "",
          share: 1,
        });
      });
    }
    return true;
  }

  take(line: string, number: number): boolean {
    if (this.#takeHeading(line) || this.#takeRow(line, number)) return true;
    const [, fact, text = ""] = CPU_FACT.exec(line) ?? [];
    if (fact === "name") this.tally.processor = text.trim();
    if (fact === "type")
      this.tally.platform ??= PLATFORMS.find(
        ({ codeName }) => codeName !== undefined && plain(text).includes(plain(codeName)),
      );
    return false;
  }

  finish(): void {
    this.tally.add(this.#readings, this.#seconds ?? this.settings.seconds ?? null);
    this.#readings = [];
    this.#seconds = this.#source = undefined;
  }
}
