import type { Control, Progress } from "@pmon-bench/library";
import { SingleBar } from "cli-progress";
import { warn } from "./output.js";

function barDisplay(): { show(progress: Progress): void; stop(): void } {
  const bar = new SingleBar({
    format: "{bar} {percentage}%  {label}",
    barCompleteChar: "█",
    barIncompleteChar: "░",
    barsize: 30,
    clearOnComplete: true,
    linewrap: true,
    fps: 4,
  });
  let timer: NodeJS.Timeout | undefined;
  let draw = (): void => undefined;
  return {
    show({ label, fraction, seconds = 0, totalSeconds = 0 }) {
      const startMs = performance.now();
      const spent = (): number => Math.min(seconds, (performance.now() - startMs) / 1000);
      draw = () => bar.update(fraction + spent() / (totalSeconds || 1), { label });
      if (!timer) bar.start(1, 0, { label });
      // Drawing takes a CPU from a worker for a moment, so it happens only once per second.
      timer ??= setInterval(() => draw(), 1000).unref();
      draw();
    },
    stop() {
      clearInterval(timer);
      timer = undefined;
      bar.stop();
    },
  };
}

function lineDisplay(): ReturnType<typeof barDisplay> {
  let printedTenth = -1;
  return {
    show({ label, fraction }) {
      const tenth = Math.floor(10 * fraction);
      if (tenth > printedTenth) warn(`${String(10 * tenth).padStart(3)}%  ${label}`);
      printedTenth = tenth;
    },
    stop: () => undefined,
  };
}

/** Shows a library call's progress: as a bar on a terminal, and elsewhere as one line for each tenth of the work. */
export async function withProgress<Result>(call: (control: Control) => Promise<Result>): Promise<Result> {
  const display = process.stderr.isTTY ? barDisplay() : lineDisplay();
  try {
    return await call({
      onProgress: (progress) => display.show(progress),
      onNotice(message) {
        display.stop();
        warn(message);
      },
    });
  } finally {
    display.stop();
  }
}
