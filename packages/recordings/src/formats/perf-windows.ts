import { pmuFamily } from "@pmon-bench/pmon-core";
import type { ImportSettings, Reading } from "../format.js";
import type { Tally } from "../tally.js";
import { PerfIntervals } from "./perf-intervals.js";
import { isSameCounter, runsIn } from "./perf-loops.js";

/** The PMU before an event's slash, if that is one box and not a family. */
export function boxNamedIn(event: string): string | null {
  const pmu = /^([\w.]+)\//.exec(event)?.[1];
  return pmu !== undefined && pmuFamily(pmu) !== pmu ? pmu : null;
}

/** `EVENT [uncore_imc_0]` and `uncore_imc_0/EVENT/` both name a box. */
export function splitBox(printed: string): Pick<Reading, "event" | "box"> {
  const bracket = printed.indexOf(" [");
  if (bracket > 0 && printed.endsWith("]"))
    return { event: printed.slice(0, bracket).trim(), box: printed.slice(bracket + 2, -1) };
  return { event: printed, box: boxNamedIn(printed) };
}

/** Gathers perf's lines into runs or intervals, whatever their notation. */
export class PerfWindows {
  #run: Reading[] = [];
  /** The values of duration_time, by CPU, socket or node. */
  readonly #durations = new Map<string, number>();
  /** Where the run's first counter came again after its duration, as it would in another run. */
  #repeatAt: number | undefined;
  /** Whether a heading opened this run, as one would then open the next. */
  #hasHeading = false;
  #intervals: PerfIntervals | undefined;
  #hasIntervals = false;
  #followsColumns = false;

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {}

  add(reading: Reading, time: number | undefined): void {
    const { event, box, line } = reading;
    if (box === "cpu" && /^(unc_|llc_misses\.)/i.test(event)) {
      this.tally.notes.addCase(
        "core",
        `Line ${line}: ${event} is left out for the core PMU, where its code means another event. Old versions of perf opened it there by mistake.`,
      );
      return;
    }
    const isDuration = event === "duration_time";
    if (reading.value === null) reading.wasOpened = true;
    if (time === undefined) {
      this.#addToRun(reading, isDuration);
      return;
    }
    this.#hasIntervals = true;
    // A counter that was multiplexed out has a share of 0. With a share of 1, it was never enabled, as the program
    // slept.
    if (reading.value === null && reading.share === 1) reading.wasIdle = true;
    this.#intervals ??= new PerfIntervals(this.tally, this.settings);
    const readings = this.#intervals.readingsAt(time, this.#followsColumns);
    this.#followsColumns = false;
    if (!isDuration) readings.push(reading);
  }

  #addToRun(reading: Reading, isDuration: boolean): void {
    if (this.#hasIntervals) {
      this.tally.notes.addCase(
        "summary",
        `Line ${reading.line} is taken for a summary of the intervals, and left out.`,
      );
      return;
    }
    const { place, value } = reading;
    if (!isDuration) {
      if (this.#durations.size > 0 && isSameCounter(reading, this.#run[0])) this.#repeatAt ??= this.#run.length;
      this.#run.push(reading);
    } else if (value) {
      // Metrics repeat their events, so only another duration shows that another run has begun.
      if ((this.#durations.get(place) ?? value) !== value) {
        const next = this.#run.splice(this.#repeatAt ?? Infinity);
        this.endRun();
        this.#run = next;
      }
      this.#durations.set(place, value);
    }
  }

  /** perf sums a counter's running time over its boxes, so that time is never used as the run's duration. */
  endRun(elapsedSeconds?: number, endsMidLine = false): void {
    this.#intervals?.finish(endsMidLine);
    const seconds = elapsedSeconds ?? (Math.max(0, ...this.#durations.values()) / 1e9 || undefined);
    const runs = seconds === undefined && !this.#hasHeading ? runsIn(this.#run) : [this.#run];
    if (runs.length > 1)
      this.tally.notes.add(
        `The same counters come ${runs.length} times, so they are summed as that many runs. --seconds gives the length of one.`,
      );
    for (const run of runs) this.tally.add(run, seconds ?? this.settings.seconds ?? null);
    this.#run = [];
    this.#durations.clear();
    this.#repeatAt = this.#intervals = undefined;
    this.#hasHeading = false;
  }

  startRun(): void {
    this.endRun();
    this.#hasHeading = true;
  }

  /** With -I, perf names its columns at the start of a run, and again from time to time. */
  takeColumns(): void {
    this.#followsColumns = true;
  }

  /** perf writes this at the top of each run that it appends to a file. */
  takeStart(line: string): boolean {
    if (!line.startsWith("# started on")) return false;
    this.startRun();
    this.#hasIntervals = false;
    return true;
  }

  finish(endsMidLine: boolean): void {
    this.endRun(undefined, endsMidLine);
  }
}
