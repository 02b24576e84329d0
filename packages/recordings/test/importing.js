import { valuesOfRecording } from "@pmon-bench/analysis";
import { readRecording } from "../src/read-recording.ts";
import { summarize } from "../src/summarize.ts";

/** A recording's values, with `total(name)` and `rate(name)` over all sockets or one. */
export function imported(path, { platform, range = [-Infinity, Infinity], ...settings } = {}) {
  const recording = summarize(readRecording(path, platform, range, settings).tally);
  const values = valuesOfRecording(recording);
  const total = (name, socket) => {
    const own = values.filter((value) => value.name === name && (socket === undefined || value.socket === socket));
    return own.length === 0 || own.some(({ value }) => value === null)
      ? null
      : own.reduce((sum, { value }) => sum + value, 0);
  };
  return {
    ...recording,
    values,
    total,
    rate: (name, socket) => total(name, socket) / recording.seconds,
    warned: recording.warnings.join("\n"),
  };
}
