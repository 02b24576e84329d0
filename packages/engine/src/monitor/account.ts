/** The span that the present rate and running share are taken over, at least. A second scraper must not make them noisy. */
const PRESENT_SECONDS = 10;
const MARK_SECONDS = 1;

interface Sums {
  amount: number;
  denominator: number;
  seconds: number;
  runningSeconds: number;
}

export interface Totals {
  /** Since the monitor started. For a ratio it is the numerator. */
  total: number;
  denominator: number;
  /** At present. Undefined until some time has been counted. */
  perSecond: number | undefined;
  runningShare: number | undefined;
}

/** Adds up the windows of one metric in one place. Each window is scaled by itself, so a later one never revises it. */
export class Account {
  /** False until the first window, and after one that could not be counted. */
  isCounted = false;
  #sums: Sums = { amount: 0, denominator: 0, seconds: 0, runningSeconds: 0 };
  /** Earlier sums, of which the first starts the present. */
  #marks = [this.#sums];
  // A difference of two counters can be negative in a window. Later windows make up for it before the total rises again.
  #highest = { total: 0, denominator: 0 };

  add(amount: number, denominator: number, seconds: number, runningShare: number): void {
    const [before, marks] = [this.#sums, this.#marks];
    const sums = (this.#sums = {
      amount: before.amount + amount,
      denominator: before.denominator + denominator,
      seconds: before.seconds + seconds,
      runningSeconds: before.runningSeconds + seconds * runningShare,
    });
    this.#highest = {
      total: Math.max(this.#highest.total, sums.amount),
      denominator: Math.max(this.#highest.denominator, sums.denominator),
    };
    while (sums.seconds - (marks[1]?.seconds ?? Infinity) >= PRESENT_SECONDS) marks.shift();
    if (sums.seconds - (marks.at(-1)?.seconds ?? 0) >= MARK_SECONDS) marks.push(sums);
    this.isCounted = true;
  }

  /** The present starts afresh after a window that was not counted. */
  lose(): void {
    this.isCounted = false;
    this.#marks = [this.#sums];
  }

  totals(): Totals {
    const [sums, from = sums] = [this.#sums, this.#marks[0]];
    const seconds = sums.seconds - from.seconds;
    const perSecond = (key: keyof Sums): number | undefined =>
      seconds > 0 ? Math.max(0, sums[key] - from[key]) / seconds : undefined;
    return { ...this.#highest, perSecond: perSecond("amount"), runningShare: perSecond("runningSeconds") };
  }
}
