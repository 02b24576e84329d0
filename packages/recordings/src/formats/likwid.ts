import { formatNumber, unique } from "@pmon-bench/pmon-core";
import type { Format, ImportSettings, Reading } from "../format.js";
import { identify } from "../identify.js";
import { otherMemoryOf } from "../other-memory.js";
import type { Tally } from "../tally.js";
import { readingsOf, timesIn } from "./likwid-metrics.js";
import { type LikwidGroup, LikwidTables } from "./likwid-tables.js";
import { titleOf } from "./likwid-title.js";

const BORDER = /^\s*\+[-+]+\+\s*$/;
/** A boxed table has a border below its heading, and another below its rows. */
const BORDERS_AFTER_HEADING = 2;
const EVENTS_HEADING = /^[\s|]*Event\s*\|/;
const CSV_HEADING = /^"?(Event|Metric)"?[,;\t]/;
/** Threads whose times differ by less than this share are taken to have run together. */
const SAME_TIME = 0.01;

function countsMemory(readings: readonly Reading[]): boolean {
  return (
    readings.some(otherMemoryOf) ||
    unique(readings.map(({ event }) => event)).some((event) =>
      identify(event, undefined).share?.source.quantity.startsWith("dram."),
    )
  );
}

/** The output of likwid-perfctr and likwid-mpirun. Each group and each region is a window. */
export class Likwid implements Format {
  static readonly description = "likwid-perfctr, likwid-mpirun";
  readonly name = "likwid-perfctr";
  readonly #tables: LikwidTables;
  /** The borders since the last heading of a table of events. */
  #borders = Infinity;
  /** The last title that said how many rows of events follow, and their number since their heading. */
  #declared: { line: number; rows: number; found?: number } | undefined;

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {
    this.#tables = new LikwidTables(tally, (group) => this.#addGroup(group), true);
  }

  /** An excerpt of the metrics may lack the row of times. */
  #timesOf({ readings, metrics, times }: LikwidGroup): Map<string, number> {
    if (times.size > 0 || metrics.length === 0 || this.settings.seconds !== undefined) return times;
    if (readings.length === 0 && metrics.every(({ isVolume }) => !isVolume)) {
      this.tally.notes.add(
        "The metrics have no Runtime row, so one second is assumed. Rates hold either way; for totals, give --seconds.",
      );
      return new Map(metrics.map(({ place }) => [place, 1]));
    }
    const derived = timesIn(metrics);
    if (derived.size > 0)
      this.tally.notes.add(
        "The metrics have no Runtime row, so the time is a data volume divided by its bandwidth, and is as rounded as that volume. If you know it, give --seconds.",
      );
    return derived;
  }

  /** One thread of each socket reads the uncore, so its counts cover that thread's time in a region and no other's. */
  #addGroup(group: LikwidGroup): void {
    const { readings: counts, metrics } = group;
    const hasCounts = countsMemory(counts);
    const times = hasCounts ? group.times : this.#timesOf(group);
    const longest = Math.max(0, ...times.values());
    const printed = hasCounts
      ? []
      : readingsOf(metrics, (place) => times.get(place) ?? this.settings.seconds ?? (longest || undefined));
    const uncore = [...counts.filter(({ box }) => box !== null), ...printed].filter(({ value }) => value);
    const seconds = Math.max(0, ...unique(uncore.map(({ place }) => times.get(place) ?? 0))) || longest;
    for (const reading of uncore) {
      const own = times.get(reading.place) ?? seconds;
      if (own < (1 - SAME_TIME) * seconds) reading.seconds = own;
    }
    if (seconds < (1 - SAME_TIME) * longest)
      this.tally.notes.addCase(
        "threads",
        `The uncore was counted for the ${formatNumber(seconds)} s of the thread that read it, which is taken for the duration. Another thread ran for ${formatNumber(longest)} s, so the rates of core events may be too high.`,
      );
    this.tally.add([...counts, ...printed], seconds || (this.settings.seconds ?? null));
  }

  #checkRows(): void {
    const { line = 0, rows = 0, found = 0 } = this.#declared ?? {};
    this.#declared = undefined;
    if (found < rows)
      this.tally.notes.addCase(
        "rows",
        `Line ${line} declares ${rows} rows of events, but only ${found} can be read. If the table is cut short, the sums are too low: import the whole file.`,
      );
  }

  #countRow(line: string, number: number, isTaken: boolean): void {
    const rows = line.includes("TABLE") ? titleOf(line)?.rows : undefined;
    if (rows !== undefined) {
      this.#checkRows();
      this.#declared = { line: number, rows };
    }
    const declared = this.#declared;
    if (!declared || !isTaken) return;
    const heading = CSV_HEADING.exec(line)?.[1];
    if (declared.found === undefined) {
      if (heading === "Event") declared.found = 0;
    } else if (heading === undefined) declared.found++;
    else this.#checkRows();
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (BORDER.test(line)) {
      this.#borders++;
      return mayBeCut && Number.isFinite(this.#borders);
    }
    const isTaken = this.#tables.take(line, number, mayBeCut);
    this.#countRow(line, number, isTaken);
    if (isTaken && EVENTS_HEADING.test(line)) this.#borders = 0;
    return isTaken;
  }

  finish(): void {
    if (this.#borders > 0 && this.#borders < BORDERS_AFTER_HEADING)
      this.tally.notes.add("The last table of events has no closing border. If it is cut short, the sums are too low.");
    this.#checkRows();
    this.#tables.finish();
  }
}
