const FATAL_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGALRM", "SIGUSR2", "SIGXCPU"] as const;

/** Calls `cleanUp` if the process exits or a signal is about to end it. Returns the function that calls this off. */
export function onExit(cleanUp: () => void): () => void {
  const onSignal = (signal: NodeJS.Signals): void => {
    // Whoever else listens will end the program in good order.
    if (process.listenerCount(signal) > 1) return;
    try {
      cleanUp();
    } finally {
      cancel();
      process.kill(process.pid, signal);
    }
  };
  function cancel(): void {
    process.off("exit", cleanUp);
    for (const signal of FATAL_SIGNALS) process.off(signal, onSignal);
  }
  process.on("exit", cleanUp);
  for (const signal of FATAL_SIGNALS) process.on(signal, onSignal);
  return cancel;
}
