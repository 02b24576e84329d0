import type { Machine } from "../machine.js";

/** What the model is charged for a counted window. */
const MODEL_WINDOW_SECONDS = 0.005;

/**
 * The time spent on counting candidates, without that for setting kernels up. On the model a window is charged a nominal
 * time, so that the result does not depend on the speed or load of the host.
 */
export class Budget {
  #spentSeconds = 0;

  constructor(
    private readonly seconds: number,
    private readonly source: Machine["source"],
  ) {}

  get leftSeconds(): number {
    return Math.max(0, this.seconds - this.#spentSeconds);
  }

  /** What will be left once a share of the time beyond `keptSeconds` is spent. */
  reserveAfter(share: number, keptSeconds: number): number {
    return this.leftSeconds - share * Math.max(0, this.leftSeconds - keptSeconds);
  }

  /** `count` gives the number of windows that it counted. */
  async spend(count: () => Promise<number>): Promise<void> {
    const startMs = performance.now();
    const windows = await count();
    this.#spentSeconds +=
      this.source === "simulated" ? windows * MODEL_WINDOW_SECONDS : (performance.now() - startMs) / 1000;
  }
}
