// Judges single events from few and rough counts, so that most need not be counted again.
import { elementAt } from "@pmon-bench/pmon-core";
import { mean } from "simple-statistics";
import { type EventProfile, type Row, countsIn, excessOver, rowSetsOf } from "./profiles.js";
import { LEAST_SHARE, type SearchProblem, coefficientsFor } from "./sums.js";

/** A short sample may understate an event by this factor, or overstate it. */
const ROUGHNESS = 2;
/** A screening kernel mixes about this many kinds of traffic, and a term may count only one of them. */
const KINDS_OF_TRAFFIC = 4;

export class Screen {
  readonly #rowSets: Row[][];
  readonly #totals: Row[];
  readonly #coefficients: readonly number[];
  readonly #slack: number;

  constructor({ quantity, kernels, events, slack }: SearchProblem) {
    this.#rowSets = rowSetsOf(kernels, events);
    this.#totals = elementAt(this.#rowSets, 0).filter(({ socket }) => socket === null);
    this.#coefficients = coefficientsFor(quantity);
    this.#slack = slack;
  }

  /** Whether it counts enough under some kernel to matter in a sum. */
  isActive(event: EventProfile): boolean {
    const least = LEAST_SHARE / ROUGHNESS / KINDS_OF_TRAFFIC / Math.max(...this.#coefficients);
    return this.#rowSets.some((rows) => countsIn(rows, event).some((count) => count >= least));
  }

  /** Whether it counts too much for any coefficient. Terms only add, so it is then in no sum. */
  overshoots(event: EventProfile): boolean {
    const least = Math.min(...this.#coefficients);
    return countsIn(this.#totals, event).some(
      (count, row) => count * least > ROUGHNESS * (elementAt(this.#totals, row).high + this.#slack),
    );
  }

  /** Whether some coefficient brings it within the slack of every row's range. */
  fitsAlone(event: EventProfile): boolean {
    return this.#rowSets.some((rows) => {
      const counts = countsIn(rows, event);
      return this.#coefficients.some((coefficient) =>
        rows.every((row, index) => excessOver(row, coefficient * elementAt(counts, index)) <= this.#slack),
      );
    });
  }

  /** How far its mean lies from the nominal amount with its best coefficient, as the logarithm of their ratio. */
  #distanceOf(event: EventProfile): number {
    const rows = this.#totals.filter(({ nominal }) => nominal > 0);
    const counts = countsIn(rows, event).filter((count) => !Number.isNaN(count));
    if (counts.length === 0) return 0;
    const usual = Math.max(mean(counts), Number.EPSILON);
    return Math.min(...this.#coefficients.map((coefficient) => Math.abs(Math.log(usual * coefficient))));
  }

  /** Those nearest to the whole traffic come first. */
  byPromise<Event extends EventProfile>(events: readonly Event[]): Event[] {
    return events
      .map((event) => ({ event, distance: this.#distanceOf(event) }))
      .sort((a, b) => a.distance - b.distance)
      .map(({ event }) => event);
  }
}
