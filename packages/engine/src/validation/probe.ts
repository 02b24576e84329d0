import type { CountingOptions, Scope } from "@pmon-bench/hw-driver";
import {
  type Quantity,
  type Sample,
  type Series,
  type ThreadSpan,
  type Traffic,
  isTotal,
  sumOf,
} from "@pmon-bench/pmon-core";
import type { Demand, Observer, Workbench } from "@pmon-bench/workloads";

/** Shares of the largest amount of work, out of order so that a drift in time does not look like a slope. */
export const SHARES = [0.6, 0.2, 1, 0.4, 0.8];

export interface Observation {
  threads: ThreadSpan[];
  expected: Traffic;
  unfilteredNs?: number;
  setting?: string;
}

/** The expected amount of every other total. The diagnosis uses it to recognise a formula that measures one of those. */
export function otherAmounts(traffic: Traffic, quantity: Quantity): Sample["others"] {
  const others = Object.entries(traffic).filter(([name]) => name !== quantity && isTotal(name as Quantity));
  return Object.fromEntries(others.map(([name, terms]) => [name, sumOf(terms, ({ nominal }) => nominal)]));
}

export interface OpenProbe {
  run(amount: number, observer?: Observer): Promise<Observation>;
  /** Checks the kernel's results, once all samples have been taken. */
  verify?(): Promise<void> | void;
  close?(): void;
}

/** A kernel with known traffic that formulas are tested against. Formulas share the samples of probes with the same name. */
export interface Probe {
  name: string;
  role?: Series["role"];
  condition?: Series["condition"];
  amounts: readonly number[];
  /** Its samples end after a fixed amount of work and may be very short, so their duration says little about their traffic. */
  endsByWork?: boolean;
  /** Estimates, for getting ready and for one sample of each amount. */
  setUpSeconds: number;
  roundSeconds: number;
  demands: Demand[];
  extraBytes?: number;
  /** Which tasks the per-task events count. The default is the workers. */
  scope?: Scope;
  sectors?: CountingOptions["sectors"];
  open(bench: Workbench): Promise<OpenProbe>;
}

/** Each setting of a level gets its own confidence interval, which two samples would leave very wide. */
export const twiceEach = (settings: readonly number[]): number[] => [...settings, ...settings];

/** The observers for two runs that follow each other within one window. */
export function inOneWindow(observer: Observer | undefined): [first?: Observer, last?: Observer] {
  const nothing = (): void => undefined;
  if (!observer) return [];
  const { isQuiet } = observer;
  return [
    { isQuiet, before: () => observer.before(), after: nothing },
    { isQuiet, before: nothing, after: () => observer.after() },
  ];
}

/** For a probe whose samples last their share of `seconds`. */
export function timedRounds(seconds: number): Pick<Probe, "amounts" | "roundSeconds"> {
  return { amounts: SHARES, roundSeconds: seconds * SHARES.reduce((sum, share) => sum + share) };
}
