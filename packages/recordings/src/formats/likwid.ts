import { formatNumber, unique } from "@pmon-bench/pmon-core";
import type { Format, ImportSettings, Reading } from "../format.js";
import { identify } from "../identify.js";
import { otherMemoryOf } from "../other-memory.js";
import type { Tally } from "../tally.js";
import { readingsOf } from "./likwid-metrics.js";
import { type LikwidGroup, LikwidTables } from "./likwid-tables.js";

const BORDER = /^\s*\+[-+]+\+\s*$/;
/** A boxed table has a border below its heading, and another below its rows. */
const BORDERS_AFTER_HEADING = 2;
const EVENTS_HEADING = /^[\s|]*Event\s*\|/;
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

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {
    this.#tables = new LikwidTables(tally, (group) => this.#addGroup(group), true);
  }

  /** One thread of each socket reads the uncore, so its counts cover that thread's time in a region and no other's. */
  #addGroup({ readings: counts, metrics, times }: LikwidGroup): void {
    const printed = countsMemory(counts)
      ? []
      : readingsOf(metrics, (place) => times.get(place) ?? this.settings.seconds);
    const uncore = [...counts.filter(({ box }) => box !== null), ...printed].filter(({ value }) => value);
    const longest = Math.max(0, ...times.values());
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

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (BORDER.test(line)) {
      this.#borders++;
      return mayBeCut && Number.isFinite(this.#borders);
    }
    // Only a bar or a separator after the last number shows that it is whole.
    if (mayBeCut && !/[|,;\t]\s*$/.test(line)) return false;
    const isTaken = this.#tables.take(line, number);
    if (isTaken && EVENTS_HEADING.test(line)) this.#borders = 0;
    return isTaken;
  }

  finish(): void {
    if (this.#borders > 0 && this.#borders < BORDERS_AFTER_HEADING)
      this.tally.notes.add("The last table of events has no closing border. If it is cut short, the sums are too low.");
    this.#tables.finish();
  }
}
