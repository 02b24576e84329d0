/** How to reach this host's counters, and where to find more events and platforms. */
export interface HostOptions {
  /** "auto" is perf_event. "direct" writes an E5-2600's registers itself, and "model" simulates one. */
  backend?: "auto" | "perf" | "direct" | "model" | undefined;
  /** Lets the direct backend take counters that are in use. */
  force?: boolean | undefined;
  /** A checkout of intel/perfmon, for all of Intel's events and metrics. */
  perfmon?: string | undefined;
  /** YAML files that add platforms, or folders of them, separated as in PATH. */
  platformFile?: string | undefined;
}
