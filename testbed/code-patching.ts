// Linux patches its own code through a temporary int3 whenever a static key changes. Multi-threaded TCG can keep a translation
// of that int3 after it is gone, and a CPU that reaches it then hangs or panics. So keys in hot code are set once and left on.

/** The watchdog takes twice this for a lockup, which no slow host should reach. */
const WATCHDOG_SECONDS = 60;

/** Kernel arguments that enable a tracepoint before the other CPUs start, and end a guest that has locked up. */
export function patchingArguments(tracepoint: string | undefined): string[] {
  const watchdog = ["softlockup_panic=1", "softlockup_all_cpu_backtrace=1", `watchdog_thresh=${WATCHDOG_SECONDS}`];
  return tracepoint === undefined ? watchdog : [...watchdog, `trace_event=${tracepoint}`];
}

/**
 * Bash that keeps one page-fault event open on a sleeping task. Otherwise the first and last such event of every run would
 * patch the scheduler and the page-fault handler. The subshell keeps a script's bare `wait` from waiting for that task.
 */
const HOLD_PERF_HOOKS = `if command -v perf >/dev/null; then
  (read -r < <(taskset -c 0 perf stat -o /dev/null -e page-faults sh -c 'echo; exec sleep infinity'))
fi`;

/** Lines of bash to run before a script. A tracepoint that is enabled at boot also records from boot, so they stop that. */
export function patchingPreamble(tracepoint: string | undefined): string[] {
  return tracepoint === undefined ? [HOLD_PERF_HOOKS] : ["echo 0 >/sys/kernel/tracing/tracing_on", HOLD_PERF_HOOKS];
}
