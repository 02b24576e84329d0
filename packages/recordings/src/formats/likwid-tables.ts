// The tables of likwid-perfctr and likwid-mpirun, boxed or as CSV.
import { PLATFORMS } from "@pmon-bench/pmon-core";
import { cellsOf, separatorOf } from "../cells.js";
import type { Reading } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";
import { type Figure, RUNTIME, trafficMetricOf } from "./likwid-metrics.js";
import { noteOpenEnd, seemsCut } from "./open-end.js";

const HEADING = /^[\s|"]*(Event|Metric|Region Info)[\s"]*[|,;\t]/i;
const COLUMN = /^((HWThread|core) ?\d+|Sum|Min|Max|Avg|%ile \d+)$/i;
/** likwid-mpirun heads a column with the host, the rank and the CPU. */
const RANK_COLUMN = /^([\w.-]+):\d+:(\d+)$/;
const GROUP_NAME = /\bGroup \d+(?::| Raw| Metric)\W+(\w+)/;
const CPU_FACT = /^"?CPU (name|type):[\s,;"]*([^,;"]+)/;
/** The fixed and general counters of the cores, and the calls of a region. All others belong to a box. */
const IN_CORE = /^(FIXC|PMC|TMA|TSC|TMP|CTR$)/;

/** likwid's exponents have two digits, and its marks of a missing value begin no number. */
const ENDS_WHOLE = /(e[+-]\d\d|nan|inf|nil|[|,;\t]-?)\s*$/i;

const plain = (name: string): string => name.toLowerCase().replaceAll(" ", "");

/** The tables of one event group in one region. */
export interface LikwidGroup {
  readings: Reading[];
  metrics: Figure[];
  /** Each thread's time, by its place. */
  times: Map<string, number>;
}

/** What takes the warnings and the facts about the processor. */
export type LikwidSink = Pick<Tally, "notes" | "processor" | "platform">;

interface Table {
  kind: string;
  /** The columns after the labels. A table of sums has the one place "". */
  width: number;
  places: string[];
  /** The table of sums repeats the table of threads, where that is there. */
  repeats: boolean;
}

const emptyGroup = (): LikwidGroup => ({ readings: [], metrics: [], times: new Map() });

/** Gives null for likwid's marks of a missing value, and NaN for anything else that is no number. */
export function likwidValueOf(cell: string, whole: boolean): number | null {
  return /^(-|nil|-?nan|-?inf)$/i.test(cell) ? null : parseLocaleNumber(cell, whole);
}

export function takeCpuFact(line: string, host: Pick<Tally, "processor" | "platform">): void {
  const [, fact, text = ""] = CPU_FACT.exec(line) ?? [];
  if (fact === "name") host.processor = text.trim();
  if (fact === "type")
    host.platform ??= PLATFORMS.find(({ codeName }) => codeName !== undefined && plain(text).includes(plain(codeName)));
}

export class LikwidTables {
  #separator = "|";
  #table: Table | undefined;
  #group = emptyGroup();
  /** The kinds of table that the group has had, and whether the last of each was one of threads. */
  readonly #kinds = new Map<string, boolean>();
  #groupName: string | undefined;
  #regions = 0;

  /** Without `takesRanks`, likwid-mpirun's tables are not recognised. */
  constructor(
    private readonly sink: LikwidSink,
    private readonly onGroup: (group: LikwidGroup) => void,
    private readonly takesRanks = false,
  ) {}

  #cells(line: string): string[] {
    const cells = cellsOf(line, this.#separator);
    return cells.slice(this.#separator === "|" ? 1 : 0, cells.findLastIndex(Boolean) + 1);
  }

  #placesOf(columns: readonly string[]): string[] | undefined {
    if (columns.every((column) => COLUMN.test(column)))
      return /^sum$/i.test(columns[0] ?? "") ? [""] : columns.map((column) => `CPU${/\d+/.exec(column)?.[0] ?? ""}`);
    const ranks = columns.map((column) => RANK_COLUMN.exec(column) ?? []);
    if (!this.takesRanks || ranks.some((rank) => rank.length === 0)) return undefined;
    const hosts = new Set(ranks.map(([, host]) => host)).size;
    if (hosts > 1) this.sink.notes.add(`The counts of ${hosts} hosts are summed, so they have no socket.`);
    return ranks.map(([, host = "", cpu = ""]) => `${hosts > 1 ? `host ${host} ` : ""}CPU${cpu}`);
  }

  #countRegion(): void {
    if (++this.#regions === 2)
      this.sink.notes.add("The regions are summed, so any that lie within others count twice.");
  }

  #takeHeading(line: string): boolean {
    if (!HEADING.test(line)) return false;
    this.#separator = separatorOf(line);
    const [title = "", ...rest] = this.#cells(line);
    const kind = title.toLowerCase();
    const columns = rest.slice(kind === "event" ? 1 : 0);
    const places = columns.length > 0 ? this.#placesOf(columns) : undefined;
    if (!places) return false;
    const isSums = places[0] === "";
    const repeats = isSums && this.#kinds.get(kind) === true;
    const isNext = this.#kinds.has(kind) || kind === "region info" || (kind === "event" && this.#kinds.has("metric"));
    if (isNext && !repeats) this.finish();
    if (kind === "region info") this.#countRegion();
    this.#kinds.set(kind, !isSums);
    this.#table = { kind, width: columns.length, places, repeats };
    return true;
  }

  #takeTimes(values: readonly string[], { places }: Table): void {
    if (this.#group.times.size > 0) return;
    // The Sum column adds up all threads' times, so the longest of the other columns is used.
    const times = values.map((cell) => parseLocaleNumber(cell, false) || 0);
    places.forEach((place, index) => {
      const seconds = place === "" ? Math.max(0, ...times.slice(1)) : times[index];
      if (seconds) this.#group.times.set(place, seconds);
    });
  }

  #valueOf(cell: string, whole: boolean, line: number): number | null {
    const value = likwidValueOf(cell, whole);
    if (!Number.isNaN(value)) return value;
    this.sink.notes.addCase("cell", `Line ${line}: "${cell}" is not a number, so it is taken as not counted.`);
    return null;
  }

  #takeCounts(event: string, counter: string, values: readonly string[], { places }: Table, line: number): void {
    const box = IN_CORE.test(counter) ? null : counter.replace(/(C\d+|FIX\d*)$/, "");
    if (counter === "CTR") this.#countRegion();
    places.forEach((place, index) => {
      const cell = values[index] ?? "";
      // A dash is a box that this processor does not have.
      if (cell === "-" && box !== null) return;
      const value = this.#valueOf(cell, true, line);
      this.#group.readings.push({ line, event, box, place, value, unit: "", share: 1 });
    });
  }

  #takeMetric(name: string, values: readonly string[], { places }: Table, line: number): void {
    const metric = trafficMetricOf(name, this.#groupName);
    if (!metric) return;
    places.forEach((place, index) =>
      this.#group.metrics.push({ ...metric, line, place, value: this.#valueOf(values[index] ?? "", false, line) }),
    );
  }

  /** Whether to use a row whose last number may have lost digits, which it then notes. */
  #trustsOpenEnd(name: string, last: string, { kind, places }: Table, line: number): boolean {
    const isCount = kind === "event" && !RUNTIME.test(name);
    const before = this.#group.readings.findLast(({ event, place }) => event === name && place === places.at(-1));
    // A count has a fraction only before its exponent.
    if (!(isCount ? /^\d+$/ : /^[\d.,]*\d$/).test(last) || seemsCut(last, String(before?.value ?? ""))) return false;
    noteOpenEnd(this.sink.notes, line, last);
    return true;
  }

  #takeRow(line: string, number: number, isOpenEnded: boolean): boolean {
    const table = this.#table;
    if (!table) return false;
    const cells = this.#cells(line);
    const [label = "", counter = ""] = cells;
    const isEvent = table.kind === "event";
    const values = cells.slice(isEvent ? 2 : 1);
    if (values.length !== table.width || (isEvent && !/^[A-Z]\w*$/.test(counter))) return false;
    // A boxed row that lacks its last bar may have lost digits too.
    if (this.#separator === "|" && !line.trimEnd().endsWith("|")) return false;
    const name = label.replace(/ STAT$/, "");
    if (isOpenEnded && !this.#trustsOpenEnd(name, values.at(-1) ?? "", table, number)) return false;
    if (RUNTIME.test(name)) this.#takeTimes(values, table);
    else if (table.repeats) return true;
    else if (isEvent) this.#takeCounts(name, counter, values, table, number);
    else this.#takeMetric(name, values, table, number);
    return true;
  }

  take(line: string, number: number, mayBeCut = false): boolean {
    const isOpenEnded = mayBeCut && !ENDS_WHOLE.test(line);
    if (line.includes("Group ")) this.#groupName = GROUP_NAME.exec(line)?.[1] ?? this.#groupName;
    if ((!isOpenEnded && this.#takeHeading(line)) || this.#takeRow(line, number, isOpenEnded)) return true;
    if (!isOpenEnded) takeCpuFact(line, this.sink);
    return false;
  }

  finish(): void {
    this.onGroup(this.#group);
    this.#group = emptyGroup();
    this.#kinds.clear();
  }
}
