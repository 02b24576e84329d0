import { setImmediate as nextTurn } from "node:timers/promises";

const FATAL_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGALRM", "SIGUSR2", "SIGXCPU"] as const;

const cleanUps = new Set<() => void>();

function cleanUpAll(): void {
  for (const cleanUp of [...cleanUps]) cleanUp();
}

function stopListening(): void {
  process.off("exit", cleanUpAll);
  for (const signal of FATAL_SIGNALS) process.off(signal, onSignal);
}

function onSignal(signal: NodeJS.Signals): void {
  // Another listener for this signal will shut the program down.
  if (process.listenerCount(signal) > 1) return;
  try {
    cleanUpAll();
  } finally {
    stopListening();
    process.kill(process.pid, signal);
  }
}

/** Node hands over signals only between turns of its event loop. This waits until all pending signals are delivered. */
export async function pendingSignals(): Promise<void> {
  await nextTurn();
  await nextTurn();
}

/** Calls `cleanUp` if the process exits or a signal is about to end it. Returns a function that cancels this. */
export function onExit(cleanUp: () => void): () => void {
  if (!process.listeners("exit").includes(cleanUpAll)) {
    process.on("exit", cleanUpAll);
    for (const signal of FATAL_SIGNALS) process.on(signal, onSignal);
  }
  cleanUps.add(cleanUp);
  return () => {
    cleanUps.delete(cleanUp);
    void pendingSignals().then(() => {
      if (cleanUps.size === 0) stopListening();
    });
  };
}
