import { SingleBar } from "cli-progress";
import { warn } from "./output.js";

export interface Progress {
  /** Announces the next piece of work, which should take about this long. */
  begin(label: string, seconds: number): void;
  /** Likewise, for the next part of the piece in hand. */
  beginPart(label: string, seconds: number): void;
  stop(): void;
}

export const SILENCE: Progress = { begin: () => undefined, beginPart: () => undefined, stop: () => undefined };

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
  let current = { label: "", from: 0, seconds: 0, startMs: 0 };
  let printedTenth = -1;
  const draw = (): void => {
    const { label, from, seconds, startMs } = current;
    bar?.update(from + Math.min(seconds, (performance.now() - startMs) / 1000), { label });
  };
  // Drawing takes a CPU from a worker for a moment, so it happens seldom.
  const timer = bar && setInterval(draw, 1000).unref();
  // Where the piece in hand ends, and where its next part starts.
  let [pieceEnd, partStart] = [0, 0];
  const show = (label: string, from: number, seconds: number): void => {
    current = { label, from, seconds, startMs: performance.now() };
    const tenth = Math.floor((10 * from) / totalSeconds);
    if (!bar && tenth > printedTenth) warn(`${String(10 * tenth).padStart(3)}%  ${label}`);
    printedTenth = tenth;
    draw();
  };
  return {
    begin(label, seconds) {
      [partStart, pieceEnd] = [pieceEnd, pieceEnd + seconds];
      show(label, partStart, seconds);
    },
    beginPart(label, seconds) {
      const from = partStart;
      partStart = Math.min(pieceEnd, from + seconds);
      show(label, from, partStart - from);
    },
    stop() {
      clearInterval(timer);
      bar?.stop();
    },
  };
}
