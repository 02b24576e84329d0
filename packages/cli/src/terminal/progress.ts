import { SingleBar } from "cli-progress";
import { warn } from "./output.js";

export interface Progress {
  /** Announces the next piece of work, which should take about this long. */
  begin(label: string, seconds: number): void;
  stop(): void;
}

/** A bar on a terminal, and elsewhere a line for each tenth of the work. */
export function startProgress(totalSeconds: number): Progress {
  const bar = process.stderr.isTTY
    ? new SingleBar({
        format: "{bar} {percentage}%  {label}",
        barCompleteChar: "█",
        barIncompleteChar: "░",
        barsize: 30,
        clearOnComplete: true,
        linewrap: true,
        fps: 4,
      })
    : undefined;
  bar?.start(totalSeconds, 0, { label: "" });
  let done = 0;
  let printedTenth = -1;
  return {
    begin(label, seconds) {
      const tenth = Math.floor((10 * done) / totalSeconds);
      if (bar) bar.update(done, { label });
      else if (tenth > printedTenth) warn(`${String(10 * tenth).padStart(3)}%  ${label}`);
      printedTenth = tenth;
      done += seconds;
    },
    stop: () => bar?.stop(),
  };
}
