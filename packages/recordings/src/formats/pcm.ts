// pcm-memory prints rates and no counts, so each is turned back into the bytes of its interval. Its MB is 10^6.
import { LINE_BYTES, formatNumber } from "@pmon-bench/pmon-core";
import type { ImportSettings, Reading } from "../format.js";
import { parseLocaleNumber } from "../numbers.js";
import type { Tally } from "../tally.js";
import { type Counter, PARTIAL_WRITES } from "./pcm-labels.js";

const PERIOD = /Update every (\d+(?:[.,]\d+)?) seconds/;
const NO_FIGURE = /^(N\/A|-1([.,]0+)?|-?nan|-?inf)$/;

/** What pcm's two formats share. */
export abstract class Pcm {
  protected period: number | undefined;

  constructor(
    protected readonly tally: Tally,
    private readonly settings: ImportSettings,
  ) {}

  protected takeBanner(line: string): void {
    this.period = parseLocaleNumber(PERIOD.exec(line)?.[1] ?? "", false) || this.period;
    this.tally.processor = /^Detected (.*?) "/.exec(line)?.[1] ?? this.tally.processor;
  }

  protected usualSeconds(): number {
    const seconds = this.settings.seconds ?? this.period;
    if (seconds === undefined)
      this.tally.notes.add(
        "The recording does not give its interval, so PCM's default of one second is assumed. Rates hold either way; for totals, give --seconds.",
      );
    return seconds ?? 1;
  }

  /** The readings' values are still rates. */
  protected addRates(rates: readonly Reading[], seconds: number): void {
    for (const { event, place, value, line } of rates) {
      if (event !== PARTIAL_WRITES) continue;
      const lines =
        ((rates.find((other) => other.place === place && other.event === "Mem Write")?.value ?? Infinity) + 0.01) *
        (1e6 / LINE_BYTES);
      if ((value ?? 0) > lines)
        this.tally.notes.addCase(
          "partial",
          `Line ${line}: "P. Write" gives ${formatNumber(value ?? 0)} partial writes per second, an impossible rate beside ${formatNumber(lines)} writes in all. That column is not used.`,
        );
    }
    this.tally.isFromRates = true;
    const amounts = rates.filter(({ event }) => event !== PARTIAL_WRITES);
    this.tally.add(
      amounts.map((rate) => ({
        ...rate,
        value: rate.value === null ? null : Math.round(rate.value * 1e6 * seconds),
        unit: "bytes",
      })),
      seconds,
    );
  }
}

/** Spelled out, as spreading the counter is several times slower. */
export function rateOf(line: number, { event, box, place }: Counter, value: number | null): Reading {
  return { line, event, box, place, value, unit: "", share: 1 };
}

/** Gives null for pcm's marks of a missing figure, and NaN for anything else that is no number. */
export function figureIn(printed: string, { event }: Counter): number | null {
  return NO_FIGURE.test(printed) ? null : parseLocaleNumber(printed, event === PARTIAL_WRITES);
}
