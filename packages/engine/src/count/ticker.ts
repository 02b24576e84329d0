export interface Ticker {
  periodMs: number;
  tick: () => void;
}

/** Calls each ticker at whole multiples of its period until `ended` settles, so that delays do not add up. */
export async function tickUntil<Result>(
  ended: Promise<Result>,
  tickers: readonly Ticker[],
  signal?: AbortSignal,
): Promise<Result> {
  const start = performance.now();
  const timers = new Map<Ticker, NodeJS.Timeout>();
  let abort = (): void => undefined;
  const failed = new Promise<never>((_, reject) => {
    abort = () => reject(signal?.reason as Error);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    const schedule = (ticker: Ticker): void => {
      // Timers may fire a little early, which must not count as the same tick twice.
      const due = start + Math.floor((performance.now() - start) / ticker.periodMs + 1.25) * ticker.periodMs;
      const fire = (): void => {
        try {
          ticker.tick();
          schedule(ticker);
        } catch (error) {
          reject(error instanceof Error ? error : new Error(String(error)));
        }
      };
      timers.set(ticker, setTimeout(fire, due - performance.now()));
    };
    tickers.forEach(schedule);
  });
  return Promise.race([ended, failed]).finally(() => {
    timers.forEach((timer) => clearTimeout(timer));
    signal?.removeEventListener("abort", abort);
  });
}
