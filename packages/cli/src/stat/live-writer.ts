import { bandwidthLimits } from "@pmon-bench/library/bandwidth-limits";
import { warn } from "../terminal/output.js";
import { PinnedPanel } from "../terminal/pinned-panel.js";
import { inForeground } from "./child.js";
import { ASCII, UNICODE, frameLines } from "./live-frame.js";
import { GaugeBoard } from "./live-gauges.js";
import { type Writer, tableWriter } from "./writers.js";

/** Nobody reads faster, and a slow terminal must not hold up the counting. */
const SHORTEST_FRAME_SECONDS = 0.09;

function isUtf8({ LC_ALL, LC_CTYPE, LANG }: NodeJS.ProcessEnv): boolean {
  return /utf-?8/i.test([LC_ALL, LC_CTYPE, LANG].find(Boolean) ?? "");
}

/** Draws each interval as bars at the bottom of the terminal, and ends with the usual table of totals. */
export async function liveWriter(options: Parameters<typeof bandwidthLimits>[0]): Promise<Writer> {
  const limits = await bandwidthLimits(options);
  limits.warnings.forEach(warn);
  const board = new GaugeBoard(limits);
  const glyphs = isUtf8(process.env) ? UNICODE : ASCII;
  let panel: PinnedPanel | undefined;
  let drawnAt = -Infinity;
  return {
    ...tableWriter(),
    output: undefined,
    withBoxes: true,
    interval(interval) {
      const { time, partial } = interval;
      if (partial) return;
      const frame = { time, basis: limits.basis, ...board.gaugesOf(interval) };
      if (time - drawnAt < SHORTEST_FRAME_SECONDS) return;
      drawnAt = time;
      panel ??= new PinnedPanel(process.stdout, inForeground);
      panel.draw((columns, rows) => frameLines(frame, columns, rows, glyphs));
    },
    close: () => panel?.close(),
  };
}
