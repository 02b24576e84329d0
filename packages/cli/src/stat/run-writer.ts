import { describeHost } from "@pmon-bench/hw-driver";
import {
  type CountedWindow,
  type CountingPlan,
  MiB,
  type Run,
  TimelineBuilder,
  type Value,
  growsWithTime,
} from "@pmon-bench/pmon-core";
import type { Target } from "@pmon-bench/engine/counting/target";
import { type OutputPaths, prepareOutputFolder } from "@pmon-bench/library/files/output-folder";
import { saveRun } from "@pmon-bench/library/files/save-run";
import { warn } from "../terminal/output.js";
import { runPreamble } from "@pmon-bench/engine/runner/run-record";

/** Keeps what `pmon stat` counts as a run with a timeline, in bounded memory. */
export class RunWriter {
  readonly #paths: OutputPaths;
  readonly #startedAt = new Date();
  readonly #timeline = new TimelineBuilder();
  #lines: Value[] = [];

  constructor(folder: string, replace: boolean) {
    this.#paths = prepareOutputFolder(folder, replace);
  }

  /** Every interval has the same rows. */
  interval(time: number, seconds: number, values: Value[]): void {
    this.#lines = values;
    this.#timeline.open(time);
    values.forEach((own, track) => {
      if (own.value === null) return;
      // A ratio or a latency is averaged over time.
      this.#timeline.add(track, own.value * (!growsWithTime(own) ? seconds : own.unit === "MiB" ? MiB : 1), seconds);
    });
  }

  async save(
    command: readonly string[],
    { subjects }: CountingPlan,
    { seconds, counts }: CountedWindow,
    warnings: string[],
    target: Target,
  ): Promise<void> {
    const series = this.#lines.map((line, track) => ({
      name: [line.name, line.box].filter(Boolean).join(" "),
      socket: line.socket,
      unit: growsWithTime(line) ? `${line.unit === "MiB" ? "bytes" : line.unit}/s` : line.unit,
      tracks: [track],
    }));
    const timeline = this.#timeline.build(series);
    const run: Run = {
      ...runPreamble(this.#startedAt),
      source: "measured",
      backend: target.backend,
      seconds,
      host: describeHost(target.host, target.backend),
      experiments: [],
      steps: [
        {
          type: "recording",
          experiment: "stat",
          file: command.join(" "),
          format: "pmon stat",
          seconds,
          subjects,
          counts,
          timeline,
          warnings,
          declared: [],
        },
      ],
    };
    await saveRun(run, this.#paths);
    warn(`Report: ${this.#paths.reportFile}`);
  }
}
