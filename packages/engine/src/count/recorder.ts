import { describeHost } from "@pmon-bench/hw-driver";
import { MiB, type Recording, type Run, TimelineBuilder, type Value, growsWithTime } from "@pmon-bench/pmon-core";
import type { Target } from "../counting/target.js";
import { runPreamble } from "../run-preamble.js";

/** Keeps what `count` counts as a run with a timeline, in bounded memory. */
export class CountRecorder {
  readonly #startedAt = new Date();
  readonly #timeline = new TimelineBuilder();
  #lines: Value[] = [];

  /** Every interval has the same rows. */
  interval(time: number, seconds: number, values: Value[]): void {
    this.#lines = values;
    this.#timeline.open(time);
    values.forEach((row, track) => {
      if (row.value === null) return;
      // A ratio or a latency is averaged over time.
      this.#timeline.add(track, row.value * (!growsWithTime(row) ? seconds : row.unit === "MiB" ? MiB : 1), seconds);
    });
  }

  toRun(
    totals: Pick<Recording, "file" | "subjects" | "counts" | "warnings"> & { seconds: number },
    target: Target,
  ): Run {
    const series = this.#lines.map((line, track) => ({
      name: [line.name, line.box].filter(Boolean).join(" "),
      socket: line.socket,
      unit: growsWithTime(line) ? `${line.unit === "MiB" ? "bytes" : line.unit}/s` : line.unit,
      tracks: [track],
    }));
    const timeline = this.#timeline.build(series);
    return {
      ...runPreamble(this.#startedAt),
      source: "measured",
      backend: target.backend,
      seconds: totals.seconds,
      host: describeHost(target.host, target.backend),
      experiments: [],
      steps: [{ type: "recording", experiment: "stat", format: "pmon stat", ...totals, timeline, declared: [] }],
    };
  }
}
