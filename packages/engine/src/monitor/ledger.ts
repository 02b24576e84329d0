// Turns readings of counters into totals that only rise, and that outlive the counters.
import { IS_CHANNEL } from "@pmon-bench/analysis";
import {
  CHANNEL_QUANTITIES,
  type Count,
  type CountedMetric,
  type CountedWindow,
  type Expression,
  QUANTITIES,
  denominatorOf,
  elementAt,
  evaluateCounts,
  eventsIn,
  groupBy,
  parseFormula,
  runningShare,
} from "@pmon-bench/pmon-core";
import type { Reading } from "../measuring/counted-window.js";
import { Account, type Totals } from "./account.js";
import type { MonitoredMetric } from "./choose-metrics.js";

interface Place {
  metric: MonitoredMetric;
  /** Empty if it cannot be told. */
  unit: string;
  isRatio: boolean;
  socket: number | null;
  /** Set for one memory channel's part of the socket's total. */
  channel: string | undefined;
}

export type Tally = Place & Totals;

interface Row {
  place: Place;
  formula: Expression;
  denominator: Expression | undefined;
  scale: number;
  /** Where its counters are in a reading. */
  indexes: number[];
  /** The reading up to which it has been added up. */
  from: Reading;
  account: Account;
}

/** What the counters gained from a reading up to now, and those of them whose gain is unknown. */
export type WindowSince = (from: Reading) => CountedWindow & { broken: ReadonlySet<number> };

export class Ledger {
  readonly #accounts = new Map<string, Account>();
  #rows: Row[] = [];

  /** Goes on with a new set of counters. A socket that lacks one of a formula's events gets no row. */
  start(metrics: readonly (readonly [MonitoredMetric, CountedMetric])[], first: Reading): void {
    const numbered = first.counts.map((count, index) => ({ ...count, index }));
    const byEvent = groupBy(numbered, ({ event }) => event);
    this.#rows = metrics.flatMap(([metric, subject]) => {
      const formula = parseFormula(subject.formula);
      const divisor = denominatorOf(subject.formula);
      const denominator = divisor === undefined ? undefined : parseFormula(divisor);
      const { measures } = metric.spec;
      const unit = measures === "none" ? (metric.spec.unit ?? subject.unit) : QUANTITIES[measures].unit;
      const events = eventsIn(formula);
      const used = events.flatMap((event) => byEvent.get(event) ?? []);
      const isPlaced = used.every(({ socket }) => socket !== null);
      const rowsBy = (channelOf: (count: Count) => string | undefined): Row[] =>
        [...groupBy(used, (count) => [isPlaced && count.socket, channelOf(count)].join()).values()]
          .filter((group) => events.every((event) => group.some((count) => count.event === event)))
          .map((group) => {
            const [socket, channel] = [isPlaced ? group[0].socket : null, channelOf(group[0])];
            const key = JSON.stringify([metric.name, socket, channel]);
            const account = this.#accounts.get(key) ?? new Account();
            this.#accounts.set(key, account);
            const place = { metric, unit, isRatio: denominator !== undefined, socket, channel };
            const indexes = group.map(({ index }) => index);
            return { place, formula, denominator, scale: subject.scale, indexes, from: first, account };
          });
      const hasChannels =
        CHANNEL_QUANTITIES.some((quantity) => quantity === metric.quantity) &&
        used.every(({ pmu }) => IS_CHANNEL.test(pmu));
      return [...rowsBy(() => undefined), ...(hasChannels ? rowsBy(({ pmu }) => pmu) : [])];
    });
  }

  /** The counters are gone, with all that they gained since the last reading. */
  lose(): void {
    for (const { account } of this.#rows.splice(0)) account.lose();
  }

  /**
   * Adds what was gained up to `now`. A row whose multiplexed counters have had no turn waits for one, and is then scaled
   * over the whole wait. After `patienceSeconds` that would be a guess, so the row counts as missing.
   */
  settle(now: Reading, windowSince: WindowSince, patienceSeconds: number): void {
    for (const row of this.#rows) {
      const { formula, denominator, scale, indexes, account } = row;
      const { seconds, counts, broken } = windowSince(row.from);
      const window = { seconds, counts: indexes.map((index) => elementAt(counts, index)) };
      const isBroken = broken.size > 0 && indexes.some((index) => broken.has(index));
      const value = isBroken ? null : evaluateCounts(formula, window);
      const weight = denominator ? evaluateCounts(denominator, window) : 1;
      const share = runningShare(window.counts);
      if (value !== null && weight !== null) {
        account.add(value * weight * scale, denominator ? weight : 0, seconds, share);
        row.from = now;
      } else if (!isBroken && weight === 0 && share > 0) {
        // There is nothing to divide by yet, so the window stays open.
        account.isCounted = true;
      } else if (isBroken || seconds > patienceSeconds) {
        account.lose();
        row.from = now;
      }
    }
  }

  tallies(): Tally[] {
    return this.#rows.flatMap(({ place, account }) => (account.isCounted ? { ...place, ...account.totals() } : []));
  }
}
