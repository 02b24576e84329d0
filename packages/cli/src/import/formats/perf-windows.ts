import { elementAt } from "@pmon-bench/pmon-core";
import type { ImportSettings, Reading } from "../format.js";
import type { Tally } from "../tally.js";

interface Interval {
  time: number;
  readings: Reading[];
}

/** `EVENT [uncore_imc_0]` and `uncore_imc_0/EVENT/` both name a box. */
export function splitBox(printed: string): Pick<Reading, "event" | "box"> {
  const bracket = printed.indexOf(" [");
  if (bracket > 0 && printed.endsWith("]"))
    return { event: printed.slice(0, bracket).trim(), box: printed.slice(bracket + 2, -1) };
  return { event: printed, box: /^(\w+_\d+)\//.exec(printed)?.[1] ?? null };
}

/** Gathers perf's lines into runs or intervals, whatever their notation. */
export class PerfWindows {
  #run: Reading[] = [];
  #runSeconds: number | undefined;
  #firstEvent: string | undefined;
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
    if (time === undefined) return this.#addToRun(reading, isDuration);
    this.#hasIntervals = true;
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
      this.tally.notes.add("summary", `Line ${reading.line} is taken for a summary of the intervals, and left out.`);
      return;
    }
    // Metrics repeat their events, so a run has surely ended only once it has had its duration.
    const key = `${reading.place} ${reading.event} ${reading.box ?? ""}`;
    if (key === this.#firstEvent && this.#runSeconds !== undefined) this.endRun();
    this.#firstEvent ??= key;
    if (!isDuration) this.#run.push(reading);
    else if (reading.value) this.#runSeconds = Math.max(this.#runSeconds ?? 0, reading.value / 1e9);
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
      if (seconds > 0) this.tally.add(readings, seconds, this.#offset + time);
      this.#lastTime = time;
    }
  }

  /** A counter's own running time is summed over its boxes, so it never stands in for the run's. */
  endRun(elapsedSeconds?: number): void {
    this.#flushIntervals();
    this.tally.add(this.#run, elapsedSeconds ?? this.#runSeconds ?? this.settings.seconds ?? null);
    this.#run = [];
    this.#runSeconds = this.#firstEvent = this.#lastTime = undefined;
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
