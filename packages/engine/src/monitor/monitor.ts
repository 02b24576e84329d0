import {
  Counting,
  describeHost,
  followDisks,
  onlineCpus,
  readingSplitGroups,
  silentDiskWarnings,
} from "@pmon-bench/hw-driver";
import { type Count, type Host, PmonError, elementAt, errorMessage, isUncorePmu } from "@pmon-bench/pmon-core";
import { openCountable } from "../counting/countable.js";
import type { Target } from "../counting/target.js";
import { type Reading, takeReading, windowBetween } from "../measuring/counted-window.js";
import type { MonitoredMetric } from "./choose-metrics.js";
import { withoutDeadBoxes } from "./dead-boxes.js";
import { Ledger, type Tally, type WindowSince } from "./ledger.js";

/** A turn closes and opens a pass's counters on every box, which a long-lived process should do seldom. */
const TURN_SECONDS = 1;
/** The kernel gives each multiplexed group a turn within milliseconds, unless another program has pinned the counters. */
const PATIENCE_SECONDS = 10;

export interface MonitorSample {
  /** Only what is being counted. */
  tallies: Tally[];
  /** How long the monitor has been without counters. */
  uncountedSeconds: number;
}

interface OpenCounters {
  target: Target;
  counting: Counting;
  passCount: number;
  last: Reading;
  turns: NodeJS.Timeout | undefined;
}

function hasSameCpus({ host: { files, topology } }: Target): boolean {
  return onlineCpus(files).join() === topology.cpus.map(({ id }) => id).join();
}

/** Counts the whole system for as long as it lives, and opens its counters again when CPUs come and go. */
export class Monitor {
  readonly #ledger = new Ledger();
  readonly #host: Host;
  readonly #noticed = new Set<string>();
  #open: OpenCounters | undefined;
  #uncounted = { seconds: 0, since: 0 };
  #queue: Promise<unknown> = Promise.resolve();
  #isClosed = false;

  /** `inspect` looks at the host again. Each notice is given once. */
  constructor(
    target: Target,
    private readonly metrics: readonly MonitoredMetric[],
    private readonly inspect: () => Promise<Target>,
    private readonly onNotice?: (message: string) => void,
  ) {
    this.#host = describeHost(target.host, target.backend);
    this.#start(target);
  }

  #notice(message: string): void {
    if (!this.#noticed.has(message)) this.onNotice?.(message);
    this.#noticed.add(message);
  }

  #start(target: Target): void {
    const request = { events: [], metrics: this.metrics.map(({ text }) => text), multiplex: true };
    const { syscalls } = target.host;
    const host = { ...target.host, syscalls: syscalls && readingSplitGroups(syscalls) };
    const countable = openCountable(target, request, (part) => {
      // The old counters run until the plan is ready. They must go first, or the new ones would share the hardware with them.
      this.#settleOrStop();
      this.#stop();
      const sectors = part.blockEvents.length > 0 ? followDisks(host.files) : undefined;
      for (const warning of sectors ? silentDiskWarnings(host.files) : []) this.#notice(warning);
      return new Counting(host, part, { kind: "system" }, { ...target, sectors });
    });
    const { plan, opened: counting, leftOut } = countable;
    const { passCount, subjects } = plan;
    try {
      const last = takeReading(counting);
      const kept = this.metrics.filter(({ text }) => !leftOut.some(({ name }) => name === text));
      this.#ledger.start(
        kept.map((metric, index) => [metric, elementAt(subjects, index)]),
        last,
      );
      for (const warning of [...countable.warnings, ...plan.warnings, ...counting.warnings]) this.#notice(warning);
      const turns = passCount > 1 ? this.#takeTurns(counting, target) : undefined;
      this.#open = { target, counting, passCount, last, turns };
    } catch (error) {
      counting.close();
      throw error;
    }
  }

  #takeTurns(counting: Counting, target: Target): NodeJS.Timeout {
    let turn = 0;
    const restart = (): void => void this.#update(true).catch((error: unknown) => this.#notice(errorMessage(error)));
    return setInterval(() => {
      try {
        // A pass cannot be opened on a CPU that has gone offline.
        if (hasSameCpus(target)) counting.select(++turn);
        else restart();
      } catch {
        // If the cause lasts, opening everything again reports it.
        restart();
      }
    }, 1000 * TURN_SECONDS).unref();
  }

  #stop(): void {
    const open = this.#open;
    if (!open) return;
    this.#open = undefined;
    this.#uncounted.since = open.last.seconds;
    clearInterval(open.turns);
    open.counting.close();
  }

  /** Adds up what has been counted, and says whether the counters still fit the host. */
  #settle(open: OpenCounters): boolean {
    const { counting, last, passCount, target } = open;
    const now = takeReading(counting);
    const isSameHost = hasSameCpus(target);
    const latest = windowBetween(last, now);
    // Linux stops a counter for good when its CPU goes offline, unless it can move it to another CPU of the socket. Its
    // clock stops too, which is the only sign if the CPU has come back since.
    const isBehind = ({ enabledNs }: Count): boolean => Number(enabledNs) < 0.9e9 * latest.seconds;
    const again = isSameHost && !latest.counts.some(isBehind) ? [] : counting.read();
    const hasStopped = (index: number): boolean => again[index]?.enabledNs === elementAt(now.counts, index).enabledNs;

    const windows = new Map<Reading, ReturnType<WindowSince>>();
    const windowSince: WindowSince = (from) => {
      const known = windows.get(from);
      if (known) return known;
      const window = from === last ? latest : windowBetween(from, now);
      // An offline CPU has no events, but the uncore goes on.
      const broken = window.counts.flatMap(({ pmu }, index) => (hasStopped(index) && isUncorePmu(pmu) ? index : []));
      const checked = { ...window, broken: new Set(broken) };
      windows.set(from, checked);
      return checked;
    };
    this.#ledger.settle(now, windowSince, PATIENCE_SECONDS + passCount * TURN_SECONDS);
    open.last = now;
    return isSameHost && !again.some((_, index) => hasStopped(index));
  }

  /** A failure of the host costs the counts since the last sample, and never the monitor. */
  #lose(error: unknown): void {
    this.#ledger.lose();
    this.#stop();
    if (!(error instanceof PmonError)) throw error;
    this.#notice(`Some counts are lost, and pmon opens its counters again. ${error.message}`);
  }

  #settleOrStop(): boolean {
    try {
      return this.#open !== undefined && this.#settle(this.#open);
    } catch (error) {
      this.#lose(error);
      return false;
    }
  }

  async #restart(): Promise<void> {
    try {
      const target = await this.inspect();
      if (!this.#isClosed) this.#start(target);
    } catch (error) {
      this.#lose(error);
    }
    const until = this.#open?.last.seconds ?? Number(process.hrtime.bigint()) / 1e9;
    this.#uncounted = { seconds: this.#uncounted.seconds + until - this.#uncounted.since, since: until };
  }

  /** One update runs at a time. */
  #update(isStale: boolean): Promise<MonitorSample> {
    const result = this.#queue.then(async (): Promise<MonitorSample> => {
      const fits = this.#settleOrStop();
      const tallies = withoutDeadBoxes(this.#ledger.tallies(), this.#host);
      if (!fits || isStale) await this.#restart();
      return { tallies, uncountedSeconds: this.#uncounted.seconds };
    });
    this.#queue = result.catch(() => undefined);
    return result;
  }

  /** Reads the counters. */
  sample(): Promise<MonitorSample> {
    return this.#update(false);
  }

  close(): void {
    this.#isClosed = true;
    this.#stop();
  }
}
