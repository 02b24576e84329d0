import { formatNumber } from "@pmon-bench/pmon-core";
import { cellsOf } from "../cells.js";
import { type Format, type ImportSettings, LineError, type Reading } from "../format.js";
import { identify } from "../identify.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";
import { LATE_SECONDS, UNEVEN } from "./gaps.js";
import { type Figure, RUNTIME, type TrafficMetric, readingsOf, trafficMetricOf } from "./likwid-metrics.js";
import { likwidValueOf, takeCpuFact } from "./likwid-tables.js";
import { noteOpenEnd, seemsCut } from "./open-end.js";

const THREADS = /^\s*"?# ?(?:HWThreads|Cores)\W+(\d.*)$/i;
const HEADER =
  /^\s*"?# ?GID"?(?: *(?=[|,;\t]))?([|,;\t ]) *"?(Metrics|Event)Count\W+CpuCount\W+Total runtime \[s\]"? *[|,;\t ](.*)$/i;
const ROW = /^\s*"?\d+(?:\.0)?"?([,;\t| ])(?:\s*"?\d+(?:\.0)?"?\1){2}/;
/** With -o and without -O, only spaces divide the metrics' names. Most of them end with a unit in brackets. */
const BETWEEN_METRICS = /(?<=\]|\bCPI) +/;
/** A row begins with its group, its numbers of names and of threads, and the time since the start. */
const LEADING_CELLS = 4;

interface Group {
  names: string[];
  /** What each name measures. A custom set of events has no metrics. */
  metrics: (TrafficMetric | undefined)[] | undefined;
  boxes: (string | null)[];
  /** The cell that ended its last row. */
  lastCell?: string;
}

/** The header names no counters, so the repeats of an event are numbered off as its boxes. */
function boxesOf(events: readonly string[]): (string | null)[] {
  return events.map((event, index) => {
    const isInBox = events.indexOf(event) !== events.lastIndexOf(event) || identify(event, undefined).share;
    return isInBox ? `box_${events.slice(0, index).filter((other) => other === event).length}` : null;
  });
}

/** The output of `likwid-perfctr -t`. A row has one interval's values of one group: for each name, every thread's. */
export class LikwidTimeline implements Format {
  static readonly description = "likwid-perfctr -t";
  readonly name = "likwid-perfctr -t";
  #places: string[] = [];
  #groups: Group[] = [];
  /** The time of the run's last row, if it has had one. */
  #lastTime: number | undefined;
  #period: number | undefined;
  #hasLostRow = false;
  /** The run's first row, while no other row shows whether it really lasted from the start. */
  #lone: { line: number; time: number } | undefined;

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {}

  #noteLoneRow(): void {
    const lone = this.#lone;
    this.#lone = undefined;
    if (lone && lone.time > LATE_SECONDS)
      this.tally.notes.addCase(
        "lone",
        `Line ${lone.line}: This is the only row, so it is taken to last ${formatNumber(lone.time)} s, from the start. If rows before it were cut out, the rates are too low: give its length with --seconds.`,
      );
  }

  #takeHeader(line: string): boolean {
    const threads = THREADS.exec(line)?.[1];
    if (threads !== undefined) this.#places = (threads.match(/\d+/g) ?? []).map((cpu) => `CPU${cpu}`);
    const [, separator, kind, rest = ""] = HEADER.exec(line) ?? [];
    if (separator === undefined) return false;
    this.#noteLoneRow();
    if (this.#lastTime !== undefined) [this.#groups, this.#lastTime, this.#period] = [[], undefined, undefined];
    const hasMetrics = kind?.toLowerCase() === "metrics";
    const cells = separator === " " && hasMetrics ? rest.trim().split(BETWEEN_METRICS) : cellsOf(rest, separator);
    const names = cells.filter(Boolean);
    this.#groups.push(
      hasMetrics
        ? { names, metrics: names.map((name) => trafficMetricOf(name)), boxes: [] }
        : { names, metrics: undefined, boxes: boxesOf(names) },
    );
    return true;
  }

  /** Gives 0 for a row whose length cannot be known. */
  #lengthOf(time: number, runtime: number, line: number): number {
    const sinceLast = time > (this.#lastTime ?? Infinity) ? time - (this.#lastTime ?? 0) : time;
    const [period, followsLostRow] = [this.#period, this.#hasLostRow];
    const isFirst = this.#lastTime === undefined;
    this.#lone = undefined;
    this.#lastTime = time;
    this.#hasLostRow = false;
    // The row's own runtime holds even where the rows before it were cut out.
    if (runtime > 0 && runtime < UNEVEN * sinceLast) return runtime;
    if (followsLostRow) return period ?? 0;
    const given = this.settings.seconds;
    if (isFirst && given === undefined) this.#lone = { line, time };
    if (isFirst && given !== undefined && time > UNEVEN * given) return (this.#period = given);
    if (period !== undefined && Math.max(sinceLast / period, period / sinceLast) > UNEVEN)
      this.tally.notes.addCase(
        "gap",
        `Line ${line}: This interval and the one before it differ in length. If rows were cut out, the rates are too low: leave the longer one out with --from or --to.`,
      );
    return (this.#period = sinceLast);
  }

  #addRow({ names, metrics, boxes }: Group, values: readonly string[], time: number, line: number): void {
    const threads = values.length / names.length;
    const runtime = parseLocaleNumber(values[threads * names.findIndex((name) => RUNTIME.test(name))] ?? "", false);
    const seconds = this.#lengthOf(time, runtime, line);
    const counts: Reading[] = [];
    const figures: Figure[] = [];
    values.forEach((cell, index) => {
      const at = Math.floor(index / threads);
      const [metric, box = null] = [metrics?.[at], boxes[at]];
      if ((metrics && !metric) || (cell === "-" && box !== null)) return;
      const place = this.#places[index % threads] ?? `thread ${index % threads}`;
      const parsed = likwidValueOf(cell, false);
      const value = Number.isNaN(parsed) ? null : parsed;
      if (metric) figures.push({ event: metric.event, isVolume: metric.isVolume, line, place, value });
      else counts.push({ line, event: names[at] ?? "", box, place, value, unit: "", share: 1 });
    });
    if (seconds > 0) this.tally.add(metrics ? readingsOf(figures, () => seconds) : counts, seconds);
  }

  take(line: string, number: number, mayBeCut: boolean): boolean {
    if (line.includes("#") && this.#takeHeader(line)) return true;
    const separator = this.#groups.length > 0 ? ROW.exec(line)?.[1] : undefined;
    if (separator === undefined) {
      takeCpuFact(line, this.tally);
      return false;
    }
    const all = separator === " " ? line.trim().split(/\s+/) : cellsOf(line, separator);
    const cells = all.slice(0, all.findLastIndex(Boolean) + 1);
    const [id = 0, names = 0, threads = 0, time = NaN] = cells
      .slice(0, LEADING_CELLS)
      .map((cell) => parseLocaleNumber(cell, false));
    const group = this.#groups[id - 1];
    if (!group || Number.isNaN(time) || threads === 0 || cells.length !== LEADING_CELLS + names * threads) {
      this.#hasLostRow = true;
      this.tally.notes.addCase(
        "row",
        `Line ${number} does not fit the timeline's header, and is left out. It may be cut short or mixed with other output.`,
      );
      return true;
    }
    if (names !== group.names.length)
      throw new LineError(
        number,
        `This row has ${names} values for each thread, but ${group.names.length} names can be told apart in its header. Record with -O, which puts commas between them.`,
      );
    const values = cells.slice(LEADING_CELLS);
    const last = values.at(-1) ?? "";
    // A stock group ends with a volume, whose bandwidth can stand in for it if its last digits are in doubt.
    const needsLast = !group.metrics || group.metrics.at(-1)?.isVolume === false;
    if (mayBeCut && needsLast) {
      if (!/^(\d+(\.\d+)?(e[+-]\d\d)?|-|nan)$/i.test(last) || seemsCut(last, group.lastCell)) return false;
      noteOpenEnd(this.tally.notes, number, last);
    }
    group.lastCell = last;
    const metrics = mayBeCut && !needsLast ? group.metrics?.slice(0, -1) : group.metrics;
    this.#addRow({ ...group, metrics }, values, time, number);
    return true;
  }

  finish(): void {
    this.#noteLoneRow();
    if (this.#groups.length > 0 && this.#groups.every(({ metrics }) => metrics && !metrics.some(Boolean)))
      this.tally.notes.add("This likwid timeline has no metric of memory traffic. Record it with -g MEM.");
  }
}
