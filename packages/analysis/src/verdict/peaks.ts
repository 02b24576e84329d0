import { type FormulaSamples, formatRate } from "@pmon-bench/pmon-core";
import { countedSockets, onSocket, readerOf, samplesOf } from "./readings.js";
import type { Violation } from "./cause.js";
import { deviationOfRatio } from "./deviation.js";

/** Allows for the imprecise timing of a window's two counter readings. */
const SLACK = 1.05;

/** Finds a window in which the formula gives a rate that the hardware cannot reach. */
export function beyondPeak(check: FormulaSamples): Violation | undefined {
  const { peak, metric, idle } = check;
  if (!peak) return undefined;
  const read = readerOf(metric.formula);
  for (const socket of countedSockets(check)) {
    const rate = [...idle, ...samplesOf(check)].reduce(
      (most, window) => Math.max(most, (read(window, onSocket(socket)) ?? 0) / window.seconds),
      0,
    );
    if (rate <= SLACK * peak.bytesPerSecond) continue;
    return {
      kind: "beyond-peak",
      deviation: deviationOfRatio(`the peak rate of socket ${socket}`, {
        value: rate / peak.bytesPerSecond,
        interval: null,
        allowed: [null, SLACK],
      }),
      text: `It gives ${formatRate(rate)} on socket ${socket}, where ${peak.basis} carry at most ${formatRate(peak.bytesPerSecond)}. Some term is weighted too high, or a counter wraps at another width than was assumed.`,
    };
  }
  return undefined;
}
