import { elementAt, groupBy } from "@pmon-bench/pmon-core";
import { type ImportSettings, LineError, type Reading } from "../format.js";
import type { Tally } from "../tally.js";

/** The counters as they were read in one round. */
export interface Snapshot {
  time: number;
  counts: (Pick<Reading, "line" | "event" | "box" | "place"> & { count: bigint | null; time: number })[];
}

/** Enough to tell running totals, which only rise, from differences. */
const LOOK_AHEAD_COUNTS = 20_000;
const FEWEST_STEPS = 6;
const MOST_FALLS = 0.1;
const WIDTHS = [32n, 36n, 40n, 44n, 48n, 64n];

const keyOf = ({ event, box, place }: Snapshot["counts"][number]): string => `${place} ${box ?? ""} ${event}`;

/** Turns snapshots into windows, whether they hold running totals or the differences between those. */
export class RunningTotals {
  #held: Snapshot[] | undefined = [];
  #heldCounts = 0;
  #isRunning = false;
  #lastTime: number | undefined;
  #origin = 0;
  readonly #last = new Map<string, { count: bigint; time: number }>();

  constructor(
    private readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {}

  #looksRunning(held: readonly Snapshot[]): boolean {
    const steps = [
      ...groupBy(
        held.flatMap(({ counts }) => counts),
        keyOf,
      ).values(),
    ].flatMap((history) => {
      const counts = history.flatMap(({ count }) => (count === null || count === 0n ? [] : count));
      // A column that never changes fits both.
      if (counts.every((count) => count === counts[0])) return [];
      return counts.slice(1).map((count, index) => {
        const before = elementAt(counts, index);
        return count > before || this.#wrapOf(before, count) ? 1 : count < before ? -1 : 0;
      });
    });
    const [rises = 0, falls = 0, stays = 0] = [1, -1, 0].map((sign) => steps.filter((step) => step === sign).length);
    if (rises <= stays || falls > MOST_FALLS * rises) return false;
    // No interval ends at time 0, so a row with that time must hold a running total.
    if (rises >= FEWEST_STEPS || elementAt(held, 0).time === 0) return true;
    throw new LineError(
      held[0]?.counts[0]?.line ?? 1,
      `There are too few rows to tell whether these are running totals or differences. Give --counts running or --counts deltas.`,
    );
  }

  /** The width at which a fall is a wrap: from the top quarter of a counter's range to the bottom quarter. */
  #wrapOf(before: bigint, now: bigint): bigint | undefined {
    const bits = WIDTHS.find((width) => before < 1n << width) ?? 64n;
    return before >> (bits - 2n) === 3n && now >> (bits - 2n) === 0n ? bits : undefined;
  }

  #gainOf(entry: Snapshot["counts"][number]): Pick<Reading, "value" | "seconds"> | undefined {
    const { count, line, event, time } = entry;
    if (count === null) return this.#last.has(keyOf(entry)) ? undefined : { value: null };
    const key = keyOf(entry);
    const before = this.#last.get(key);
    this.#last.set(key, { count, time });
    if (!before) return undefined;
    const seconds = time - before.time;
    if (count >= before.count) return { value: Number(count - before.count), seconds };
    const bits = this.#wrapOf(before.count, count);
    if (bits === undefined)
      this.tally.notes.addCase(
        "reset",
        `Line ${line}: ${event} decreases in a way that no wrap explains, so it was reset, and this interval is taken as not counted.`,
      );
    else this.tally.notes.addCase("wrap", `Line ${line}: ${event} wrapped at ${bits} bits, which is allowed for.`);
    return { value: bits === undefined ? null : Number(count + (1n << bits) - before.count), seconds };
  }

  #pass({ time, counts }: Snapshot): void {
    const readings = counts.flatMap((entry): Reading | [] => {
      const gain = this.#isRunning
        ? this.#gainOf(entry)
        : { value: entry.count === null ? null : Number(entry.count), seconds: undefined };
      return gain
        ? {
            line: entry.line,
            event: entry.event,
            box: entry.box,
            place: entry.place,
            value: gain.value,
            seconds: gain.seconds,
            unit: "",
            share: 1,
          }
        : [];
    });
    const seconds = time - (this.#lastTime ?? time);
    this.#lastTime = time;
    if (seconds > 0) this.tally.add(readings, seconds, time - this.#origin);
  }

  #decide(held: readonly Snapshot[]): void {
    this.#held = undefined;
    const [first, second] = held;
    if (!first) return;
    const { counts, seconds } = this.settings;
    this.#isRunning = counts === undefined ? this.#looksRunning(held) : counts === "running";
    if (this.#isRunning)
      this.tally.notes.add(
        "The counts are running totals, so their differences are used. If they are not, give --counts deltas.",
      );
    // The first interval is taken to be as long as the second.
    else this.#lastTime = first.time - (second ? second.time - first.time : (seconds ?? first.time));
    // Time stamps since 1970 count from the start.
    this.#origin = first.time > 1e8 ? (this.#lastTime ?? first.time) : 0;
    for (const snapshot of held) this.#pass(snapshot);
  }

  add(snapshot: Snapshot): void {
    if (!this.#held) {
      this.#pass(snapshot);
      return;
    }
    this.#held.push(snapshot);
    this.#heldCounts += snapshot.counts.length;
    if (this.#heldCounts > LOOK_AHEAD_COUNTS && this.#held.length > 2) this.#decide(this.#held);
  }

  finish(): void {
    if (this.#held) this.#decide(this.#held);
  }
}
