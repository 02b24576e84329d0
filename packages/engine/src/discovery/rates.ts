// Counts a few candidates together under one kernel, and works out each one's counts per unit of work.
import type { EventRate } from "@pmon-bench/analysis";
import { Counting, socketsOf } from "@pmon-bench/hw-driver";
import {
  type Count,
  type CountedWindow,
  type CountingPlan,
  PmonError,
  elementAt,
  eventsIn,
  groupBy,
  parseFormula,
  runningShare,
  sumOf,
  totalCount,
  unique,
} from "@pmon-bench/pmon-core";
import type { Observer, Workbench } from "@pmon-bench/workloads";
import { median } from "simple-statistics";
import { tryCounting } from "../counting/target.js";
import type { Machine } from "../machine.js";
import { countTurns } from "../measuring/counted-window.js";
import type { Observation, OpenProbe, Probe } from "../validation/probe.js";
import { quietly, settleRuntime } from "../validation/quiet.js";
import { type Candidate, planEvents } from "./candidate.js";

export interface Sampling {
  /** Of the kernel's largest sample. */
  share: number;
  /** An event's rate is the median of this many samples. */
  samples: number;
  /** How long to count the background for, or 0 to leave it in the rates. */
  idleSeconds: number;
}

/** A counter that ran for less of a window was multiplexed, which makes a short sample useless. */
const WHOLE_WINDOW = 0.95;

interface Turn {
  window: CountedWindow;
  work: number;
}

/** Why the event cannot be opened, or undefined if it can. */
export function refusalOf({ event }: Candidate, { target }: Machine): string | undefined {
  try {
    tryCounting(target, planEvents([event], target));
    return undefined;
  } catch (error) {
    if (error instanceof PmonError) return error.message;
    throw error;
  }
}

/** The counts of each socket in the turn in which the event had a counter. Undefined if it never had one throughout. */
function countsOf(
  label: string,
  turns: readonly Turn[],
): (Turn & { bySocket: Map<Count["socket"], number> }) | undefined {
  for (const turn of turns) {
    const counts = turn.window.counts.filter(({ event }) => event === label);
    if (counts.length === 0 || runningShare(counts) < WHOLE_WINDOW) continue;
    const sockets = [...groupBy(counts, ({ socket }) => socket)];
    return { ...turn, bySocket: new Map(sockets.map(([socket, own]) => [socket, Number(totalCount(own) ?? NaN)])) };
  }
  return undefined;
}

export class RateCounter {
  /** What the kernel did in each sample so far. */
  readonly observations: Observation[] = [];

  /** `refusals` collects the candidates that cannot be counted, with the reasons. */
  constructor(
    private readonly probe: Probe,
    private readonly opened: OpenProbe,
    private readonly bench: Workbench,
    private readonly sampling: Sampling,
    private readonly refusals: Map<Candidate, string>,
    private readonly machine: Machine,
  ) {}

  #open(candidates: readonly Candidate[]): { plan: CountingPlan; counters: Counting } {
    const { target } = this.machine;
    const plan = planEvents(
      candidates.map(({ event }) => event),
      target,
    );
    const cpus = new Set(this.probe.demands.flatMap((demand) => demand.cpus.map(({ id }) => id)));
    const threads = this.bench.pool.threads.filter(({ cpu }) => cpus.has(cpu));
    // The model refuses what it lacks only here.
    if (target.model) tryCounting(target, plan);
    return {
      plan,
      counters: new Counting(target.host, plan, this.probe.scope ?? { kind: "threads", threads }, target),
    };
  }

  async #turns(counters: Counting, passes: number, run: (observer: Observer) => Promise<number>): Promise<Turn[]> {
    const { source, runtime } = this.machine;
    const turns = await countTurns(counters, passes, async (observer) => {
      if (source === "simulated") return run(observer);
      await settleRuntime(this.bench.pool, runtime);
      return run(quietly(observer, counters));
    });
    return turns.map(({ window, result }) => ({ window, work: result }));
  }

  async #sample(counters: Counting, passes: number): Promise<{ idle: Turn[]; samples: Turn[][] }> {
    const { share, idleSeconds } = this.sampling;
    const idle = await this.#turns(counters, idleSeconds > 0 ? passes : 0, async (observer) => {
      observer.before();
      await this.machine.runtime.sleep(idleSeconds);
      observer.after();
      return 0;
    });
    const samples = [];
    while (samples.length < this.sampling.samples)
      samples.push(
        await this.#turns(counters, passes, async (observer) => {
          const observation = await this.opened.run(share, observer);
          this.observations.push(observation);
          return sumOf(observation.threads, ({ work }) => work);
        }),
      );
    return { idle, samples };
  }

  #rateOf(
    candidate: Candidate,
    label: string,
    idle: readonly Turn[],
    samples: readonly Turn[][],
  ): EventRate | undefined {
    const counted = samples.flatMap((turns) => countsOf(label, turns) ?? []);
    if (counted.length === 0) return undefined;
    const background = countsOf(label, idle);
    const rateOn = (socket: Count["socket"]): number => {
      const perSecond = background ? (background.bySocket.get(socket) ?? NaN) / background.window.seconds : 0;
      return median(
        counted.map(
          ({ bySocket, window, work }) => ((bySocket.get(socket) ?? NaN) - perSecond * window.seconds) / work,
        ),
      );
    };
    const places = unique(counted.flatMap(({ bySocket }) => [...bySocket.keys()]));
    const sockets = places.filter((socket) => socket !== null);
    const isPlaced = sockets.length === places.length;
    const lacksSocket =
      isPlaced && !candidate.followsTasks && sockets.length < socketsOf(this.machine.target.host).length;
    return {
      total: lacksSocket ? null : sumOf(places, rateOn),
      bySocket: new Map(isPlaced ? sockets.map((socket) => [socket, rateOn(socket)]) : []),
    };
  }

  async #countInHalves(candidates: readonly Candidate[]): Promise<number> {
    const half = (parity: number): Candidate[] => candidates.filter((_, index) => index % 2 === parity);
    return (await this.count(half(0))) + (await this.count(half(1)));
  }

  /** Leaves out those that do not open alone. If all do, they are too many at once. */
  #countOpenable(candidates: readonly Candidate[], error: PmonError): Promise<number> {
    for (const candidate of candidates) {
      const refusal = candidates.length === 1 ? error.message : refusalOf(candidate, this.machine);
      if (refusal !== undefined) this.refusals.set(candidate, refusal);
    }
    const others = candidates.filter((candidate) => !this.refusals.has(candidate));
    return others.length < candidates.length ? this.count(others) : this.#countInHalves(candidates);
  }

  /** Gives each candidate its rate under this kernel, or a refusal. Resolves to the number of windows that it took. */
  async count(candidates: readonly Candidate[]): Promise<number> {
    if (candidates.length === 0) return 0;
    let opened;
    try {
      opened = this.#open(candidates);
    } catch (error) {
      if (error instanceof PmonError) return this.#countOpenable(candidates, error);
      throw error;
    }
    const { plan, counters } = opened;
    const { idle, samples } = await this.#sample(counters, plan.passCount).finally(() => counters.close());
    const multiplexed = candidates.filter((candidate, index) => {
      const label = elementAt(eventsIn(parseFormula(elementAt(plan.subjects, index).formula)), 0);
      const rate = this.#rateOf(candidate, label, idle, samples);
      if (rate) candidate.rates.set(this.probe.name, rate);
      return !rate;
    });
    const windows = idle.length + samples.flat().length;
    if (candidates.length > 1) return windows + (await this.#countInHalves(multiplexed));
    for (const candidate of multiplexed)
      this.refusals.set(
        candidate,
        `${candidate.event} never had a counter for a whole sample. Stop other users of ${candidate.box}.`,
      );
    return windows;
  }
}
