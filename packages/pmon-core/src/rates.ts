import { sumOf } from "./collections.js";
import type { ThreadSpan } from "./run-file/index.js";

/** All threads' work over the time from the first start to the last end, so a late thread can only lower the rate. */
export function workPerSecond(threads: readonly ThreadSpan[]): number {
  const start = Math.min(...threads.map((thread) => thread.startNs));
  const end = Math.max(...threads.map((thread) => thread.endNs));
  return (sumOf(threads, (thread) => thread.work) * 1e9) / (end - start);
}

export function nsPerLoad({ startNs, endNs, work }: ThreadSpan): number {
  return (endNs - startNs) / work;
}
