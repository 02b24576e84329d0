// The limits that can keep a pool from starting, each with its remedy.
import { closeSync, openSync } from "node:fs";
import { getSystemErrorName } from "node:util";
import { HostError, elementAt, errorCode, errorMessage, plural } from "@pmon-bench/pmon-core";
import { descriptorShortage } from "@pmon-bench/pmon-core/descriptors";
import type { Started } from "./worker.js";

/** For the worker's event loop, and for the files that it loads. */
const WORKER_DESCRIPTORS = 16;
const THREAD_LIMITS = "`ulimit -u`, the cgroup's pids.max (TasksMax in systemd), `ulimit -v` or `ulimit -d`";

/** A worker that runs out of descriptors as it starts takes the whole process down. */
export function checkDescriptors(): void {
  const opened: number[] = [];
  try {
    while (opened.length < WORKER_DESCRIPTORS) opened.push(openSync(process.execPath, "r"));
  } catch (error) {
    const shortage = descriptorShortage(error);
    if (shortage === undefined) return;
    throw new HostError(
      `The worker needs ${WORKER_DESCRIPTORS} file descriptors, and only ${opened.length} are free. ${shortage}`,
    );
  } finally {
    opened.forEach((fd) => closeSync(fd));
  }
}

export function threadIdsOf(started: Started, cpus: readonly number[]): number[] {
  if ("errno" in started) {
    throw new HostError(
      `Only ${started.count} of ${plural(cpus.length, "thread")} could start (${getSystemErrorName(started.errno)}). ` +
        `Raise ${THREAD_LIMITS}, or use fewer threads.`,
    );
  }
  const { threadIds } = started;
  const unpinned = threadIds.findIndex((id) => id < 0);
  if (unpinned < 0) return threadIds;
  throw new HostError(
    `Cannot pin a thread to CPU ${elementAt(cpus, unpinned)} (${getSystemErrorName(elementAt(threadIds, unpinned))}). ` +
      "Check that it is online and in this cpuset.",
  );
}

export function explainWorkerFailure(error: unknown): unknown {
  if (errorCode(error) !== "ERR_WORKER_INIT_FAILED") return error;
  return new HostError(`Cannot start the worker thread (${errorMessage(error)}). Raise ${THREAD_LIMITS}.`);
}
