import { elementAt } from "../collections.js";
import type { Counters } from "../counts.js";
import { HostError } from "../errors.js";
import type { Count } from "../run-file/index.js";

/**
 * The enabled time is taken from the counter's clock. Another clock is read at another moment, and would make a short
 * window within one turn look multiplexed.
 */
function add(total: Count, gain: Count, sinceNs: bigint): Count {
  const sum = (key: "count" | "runningNs"): string => (BigInt(total[key]) + BigInt(gain[key])).toString();
  const enabledNs = (sinceNs + BigInt(gain.enabledNs)).toString();
  return { ...total, count: sum("count"), enabledNs, runningNs: sum("runningNs") };
}

/** Multiplexes passes on the same counters. All are enabled throughout, and each runs only during its turns. */
export class Rotation implements Counters {
  /** What each pass gained in its finished turns. */
  readonly #totals: Count[][];
  readonly #startNs: bigint;
  #active: { pass: number; counters: Counters; sinceNs: bigint } | undefined;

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
    if (this.#active) this.#totals[this.#active.pass] = this.#readPass(this.#active.pass, "0");
    this.close();
    this.#active = { pass, sinceNs: this.nowNs() - this.#startNs, counters: elementAt(this.starters, pass)() };
  }

  #readPass(pass: number, enabledNs: string): Count[] {
    const totals = elementAt(this.#totals, pass);
    if (this.#active?.pass !== pass) return totals.map((total) => ({ ...total, enabledNs }));
    const { counters, sinceNs } = this.#active;
    const gains = counters.read();
    // Each turn opens its counters anew, and Linux no longer offers the boxes of a socket whose CPUs are offline.
    if (gains.length !== totals.length)
      throw new HostError(
        "The host's boxes changed while they were counted, perhaps as a CPU went offline. Count again.",
      );
    return gains.map((gain, index) => add(elementAt(totals, index), gain, sinceNs));
  }

  read(): Count[] {
    const enabledNs = (this.nowNs() - this.#startNs).toString();
    return this.#totals.flatMap((_, pass) => this.#readPass(pass, enabledNs));
  }

  close(): void {
    const active = this.#active;
    this.#active = undefined;
    active?.counters.close();
  }
}
