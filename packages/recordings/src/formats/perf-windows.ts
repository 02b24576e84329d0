import { elementAt, formatNumber, pmuFamily } from "@pmon-bench/pmon-core";
import type { ImportSettings, Reading } from "../format.js";
import type { Tally } from "../tally.js";

/** An interval this many times as long as its neighbour may hide lines that were cut out. */
const GAP = 20;

interface Interval {
  time: number;
  readings: Reading[];
}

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
  #lastSeconds = Infinity;
  /** A run's first three intervals wait here, since only they show whether its beginning was cut off. */
  #intervals: Interval[] = [];
  #lastTime: number | undefined;
  #offset = 0;
  #hasIntervals = false;

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {}

  add(reading: Reading, time: number | undefined): void {
    const isDuration = reading.event === "duration_time";
    if (reading.value === null) reading.wasOpened = true;
    if (time === undefined) {
      this.#addToRun(reading, isDuration);
      return;
    }
    this.#hasIntervals = true;
    // A counter that was multiplexed out has a share of 0. With a share of 1, it was never enabled, as the program
    // slept.
    if (reading.value === null && reading.share === 1) reading.wasIdle = true;
    const current = this.#intervals.at(-1);
    if (current?.time !== time) {
      if (current && time < current.time) this.endRun();
      else if (this.#lastTime !== undefined || this.#intervals.length === 3) this.#flushIntervals();
      this.#intervals.push({ time, readings: [] });
    }
    if (!isDuration) elementAt(this.#intervals, -1).readings.push(reading);
  }

  #addToRun(reading: Reading, isDuration: boolean): void {
    if (this.#hasIntervals) {
      this.tally.notes.addCase(
        "summary",
        `Line ${reading.line} is taken for a summary of the intervals, and left out.`,
      );
      return;
    }
    const { event, place, box, value } = reading;
    if (!isDuration) {
      const [first] = this.#run;
      if (this.#durations.size > 0 && first?.event === event && first.place === place && first.box === box)
        this.#repeatAt ??= this.#run.length;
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

  #flushIntervals(): void {
    const [first, second, third] = this.#intervals.map(({ time }) => time);
    if (first !== undefined && this.#lastTime === undefined) {
      const period = (second ?? NaN) - first;
      const isCut = first > 1.5 * period && Math.abs(((third ?? NaN) - first) / period - 2) < 0.5;
      this.#lastTime = isCut ? first - period : 0;
    }
    for (const { time, readings } of this.#intervals.splice(0)) {
      const seconds = time - (this.#lastTime ?? 0);
      if (seconds > GAP * Math.min(this.#lastSeconds, (second ?? Infinity) - (first ?? 0)))
        this.tally.notes.addCase(
          "gap",
          () =>
            `Line ${readings[0]?.line ?? 1}: This interval seems to take ${formatNumber(seconds)} s, far longer than its neighbour. If lines before it were cut out, the rates are too low: leave it out with --from or --to.`,
        );
      this.#lastSeconds = seconds;
      if (seconds > 0) this.tally.add(readings, seconds, this.#offset + time);
      this.#lastTime = time;
    }
  }

  /** perf sums a counter's running time over its boxes, so that time is never used as the run's duration. */
  endRun(elapsedSeconds?: number): void {
    this.#flushIntervals();
    const counted = Math.max(0, ...this.#durations.values()) / 1e9 || undefined;
    this.tally.add(this.#run, elapsedSeconds ?? counted ?? this.settings.seconds ?? null);
    this.#run = [];
    this.#durations.clear();
    this.#repeatAt = this.#lastTime = undefined;
    this.#lastSeconds = Infinity;
    this.#offset = this.tally.clock;
  }

  /** perf writes this at the top of each run that it appends to a file. */
  takeStart(line: string): boolean {
    if (!line.startsWith("# started on")) return false;
    this.endRun();
    this.#hasIntervals = false;
    return true;
  }
}
