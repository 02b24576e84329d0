import { type Count, type Counters, HostError, type Metric } from "@pmon-bench/pmon-core";
import { statField } from "./host/process-stat.js";
import { SystemFiles } from "./host/system-files.js";

const MINOR_FAULTS = 10;

/** The same count as perf's `page-faults`, for hosts that forbid perf_event altogether. */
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
      const count = statField(files.text(path), MINOR_FAULTS);
      if (count === undefined) throw new HostError(`Cannot read ${path}. Mount /proc.`);
      return { event: PROC_FAULTS.name, pmu: "proc", cpu, socket: null, count, enabledNs: now, runningNs: now };
    });
  };
  return { read, close: () => undefined };
}
