// Keeps the JavaScript runtime's own memory traffic out of counted windows.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { hasOtherRunningThread } from "@pmon-bench/hw-driver";
import type { Counters } from "@pmon-bench/pmon-core";
import type { KernelRuntime, Observer, Pool } from "@pmon-bench/workloads";

const POLL_SECONDS = 0.005;
const MOST_POLLS = 400;

let collect: NodeJS.GCFunction | undefined = globalThis.gc;
/** A program that calls pmon may have threads that are always busy. After one wait times out, pmon stops waiting. */
let isWorthWaiting = true;

/** The flag acts on new contexts only, so the program's own globals stay as they are. */
function garbageCollector(): NodeJS.GCFunction {
  setFlagsFromString("--expose-gc");
  const found = runInNewContext("gc") as NodeJS.GCFunction;
  setFlagsFromString("--no-expose-gc");
  return found;
}

/**
 * Empties the young generation, so that no collection starts within the next sample. Then it waits for the threads on
 * which V8 compiles and marks.
 */
export async function settleRuntime({ threads }: Pool, runtime: KernelRuntime): Promise<void> {
  (collect ??= garbageCollector())({ type: "minor" });
  const workers = new Set(threads.map(({ tid }) => tid));
  for (let polls = 0; isWorthWaiting && hasOtherRunningThread(workers); polls++) {
    isWorthWaiting = polls < MOST_POLLS;
    await runtime.sleep(POLL_SECONDS);
  }
}

/** Reads the counters once more beforehand. The kernel has evicted the code that reads them, and its misses would be counted. */
export function quietly(observer: Observer, counters: Counters): Observer {
  return {
    isQuiet: true,
    before() {
      counters.read();
      observer.before();
    },
    after: () => observer.after(),
  };
}
