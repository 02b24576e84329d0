export { describeHost } from "./host/describe-host.js";
export { type MemoryLimit, readMemoryLimits } from "./host/memory-limits.js";
export { diagnoseOtherCounters, diagnoseUncore } from "./perf/diagnose.js";
export { OpenError } from "./perf/open-failure.js";
export { type Counters, PerfCounters } from "./perf/perf-counters.js";
export { type PerfHost, inspectHost } from "./perf/perf-host.js";
export type { Scope } from "./perf/plan-counters.js";
export { PROC_FAULTS, threadFaultCounters } from "./thread-faults.js";
