import { sumOf } from "./collections.js";
import type { ThreadSpan } from "./run-file/index.js";

/** All threads' work over the time from the first start to the last end, so a late thread can only lower the rate. */
export function workPerSecond(threads: readonly ThreadSpan[]): number {
  return (sumOf(threads, (thread) => thread.work) * 1e9) / spanNs(threads);
}

/** From the first thread's start to the last one's end. */
export function spanNs(threads: readonly ThreadSpan[]): number {
  return Math.max(...threads.map(({ endNs }) => endNs)) - Math.min(...threads.map(({ startNs }) => startNs));
}

export function nsPerLoad({ startNs, endNs, work }: ThreadSpan): number {
  return (endNs - startNs) / work;
}
