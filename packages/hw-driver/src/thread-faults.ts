import { type Count, type Counters, HostError, type Metric } from "@pmon-bench/pmon-core";
import { SystemFiles } from "./host/system-files.js";

/** The same fact as perf's `page-faults`, for hosts that forbid perf_event altogether. */
export const PROC_FAULTS: Metric = {
  name: "minflt",
  formula: "minflt",
  measures: "page.faults",
  caveat: "Read from /proc, because this user may not open perf_event counters.",
};

/** Counts the minor faults of some of this process's threads. */
export function threadFaultCounters(threads: readonly { tid: number; cpu: number }[]): Counters {
  const files = new SystemFiles();
  const read = (): Count[] => {
    const now = process.hrtime.bigint().toString();
    return threads.map(({ tid, cpu }) => {
      const path = `/proc/self/task/${tid}/stat`;
      // The thread's name comes before the numbers, and may itself hold spaces and brackets.
      const count = files.text(path)?.split(") ").at(-1)?.split(" ")[7];
      if (count === undefined) throw new HostError(`Cannot read ${path}. Mount /proc.`);
      return { event: PROC_FAULTS.name, pmu: "proc", cpu, socket: null, count, enabledNs: now, runningNs: now };
    });
  };
  return { read, close: () => undefined };
}
