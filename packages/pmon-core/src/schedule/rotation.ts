import { elementAt } from "../collections.js";
import type { Counters } from "../counts.js";
import type { Count } from "../run-file/index.js";

function add(total: Count, gain: Count | undefined): Count {
  if (!gain) return total;
  const sum = (key: "count" | "runningNs"): string => (BigInt(total[key]) + BigInt(gain[key])).toString();
  return { ...total, count: sum("count"), runningNs: sum("runningNs") };
}

/** Passes that take turns on the same counters. All are enabled throughout, and each runs only during its turns. */
export class Rotation implements Counters {
  /** What each pass gained in its finished turns. */
  readonly #totals: Count[][];
  readonly #startNs: bigint;
  #active: { pass: number; counters: Counters } | undefined;

  /** Each of `starters` starts one pass from 0. All are tried at once, so that none fails halfway through a run. */
  constructor(
    private readonly starters: readonly (() => Counters)[],
    readonly nowNs: () => bigint,
  ) {
    this.#totals = starters.map((start) => {
      const counters = start();
      try {
        return counters.read().map((count) => ({ ...count, count: "0", runningNs: "0" }));
      } finally {
        counters.close();
      }
    });
    this.#startNs = nowNs();
    this.select(0);
  }

  /** Turns count on without end, and wrap round to the first pass. */
  select(turn: number): void {
    const pass = turn % this.starters.length;
    if (this.#active?.pass === pass) return;
    if (this.#active) this.#totals[this.#active.pass] = this.#readPass(this.#active.pass);
    this.close();
    this.#active = { pass, counters: elementAt(this.starters, pass)() };
  }

  #readPass(pass: number): Count[] {
    const gains = this.#active?.pass === pass ? this.#active.counters.read() : [];
    return elementAt(this.#totals, pass).map((total, index) => add(total, gains[index]));
  }

  read(): Count[] {
    const counts = this.#totals.flatMap((_, pass) => this.#readPass(pass));
    const enabledNs = (this.nowNs() - this.#startNs).toString();
    return counts.map((count) => ({ ...count, enabledNs }));
  }

  close(): void {
    const active = this.#active;
    this.#active = undefined;
    active?.counters.close();
  }
}
