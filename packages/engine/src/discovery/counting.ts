// Runs a search's kernels, and counts candidates under them for as long as the budget allows.
import { type KernelProfile, profileOfKernel } from "@pmon-bench/analysis";
import { type Quantity, elementAt, sumOf } from "@pmon-bench/pmon-core";
import { sumTraffic } from "@pmon-bench/workloads";
import { Workbenches } from "../experiment/workbenches.js";
import type { Machine } from "../machine.js";
import type { Measurement } from "../measuring/measurement.js";
import type { Observation, Probe } from "../validation/probe.js";
import type { Budget } from "./budget.js";
import type { Candidate } from "./candidate.js";
import { intoGroups } from "./groups.js";
import { RateCounter, type Sampling } from "./rates.js";

/** A kernel that has been set up. */
export interface RunningKernel {
  name: string;
  /**
   * Counts those that have not been counted under this kernel, within `share` of the time that it has left. Resolves to
   * those that there was no time for.
   */
  count(candidates: readonly Candidate[], share?: number): Promise<Candidate[]>;
  /** Its expected traffic in the samples so far. */
  profile(): KernelProfile;
}

/** The kernels of one stage of a search, and how each is sampled. */
export interface Stage {
  probes: readonly Probe[];
  sampling: Sampling;
  /** The share of the remaining budget that it may spend. */
  share: number;
  /** Where each kernel rules many candidates out, the early ones need more than an equal part of the time. */
  leastKernelShare?: number;
  /** `fraction` is how much of the stage is done. */
  announce: (label: string, fraction: number) => void;
}

function profileOf(kernel: string, quantity: Quantity, observations: readonly Observation[]): KernelProfile {
  const work = sumOf(observations, ({ threads }) => sumOf(threads, (thread) => thread.work));
  return profileOfKernel(kernel, sumTraffic(observations.map(({ expected }) => expected))[quantity] ?? [], work);
}

export class CandidateCounting {
  /** The candidates that cannot be counted, with the reasons. */
  readonly refusals = new Map<Candidate, string>();

  constructor(
    private readonly quantity: Quantity,
    private readonly budget: Budget,
    private readonly machine: Machine,
  ) {}

  /** The first group is counted whatever the budget, so that every kernel tests the likeliest candidates. */
  async #countWithin(
    counter: RateCounter,
    candidates: readonly Candidate[],
    reserveSeconds: number,
    onGroup: (done: number) => void,
  ): Promise<Candidate[]> {
    const groups = intoGroups(candidates);
    let done = 0;
    for (const [index, group] of groups.entries()) {
      if (index > 0 && this.budget.leftSeconds <= reserveSeconds) return groups.slice(index).flat();
      onGroup(done);
      await this.budget.spend(() => counter.count(group));
      done += group.length;
    }
    return [];
  }

  #measurementOf(
    probe: Probe,
    stage: Stage,
    use: (kernel: RunningKernel) => Promise<void>,
    reserveSeconds: () => number,
  ): Measurement<KernelProfile> {
    const { name, demands, extraBytes = 0 } = probe;
    const { probes, sampling, announce } = stage;
    const report = (label: string, done: number): void =>
      announce(label, (probes.indexOf(probe) + done) / probes.length);
    return {
      label: name,
      seconds: 0,
      demands,
      extraBytes,
      run: async (bench) => {
        report(`setting up ${name}`, 0);
        const opened = await probe.open(bench);
        try {
          const counter = new RateCounter(probe, opened, bench, sampling, this.refusals, this.machine);
          counter.observations.push(await opened.run(sampling.share));
          const reserve = reserveSeconds();
          const profile = (): KernelProfile => profileOf(name, this.quantity, counter.observations);
          const count = (candidates: readonly Candidate[], share = 1): Promise<Candidate[]> => {
            const left = candidates.filter((candidate) => !candidate.rates.has(name) && !this.refusals.has(candidate));
            return this.#countWithin(counter, left, this.budget.reserveAfter(share, reserve), (done) =>
              report(`counting ${left.length} events under ${name}`, done / left.length),
            );
          };
          await use({ name, count, profile });
          await opened.verify?.();
          return profile();
        } finally {
          opened.close?.();
        }
      },
    };
  }

  /**
   * Sets up each kernel in turn and hands it to `use`, with the profiles of the earlier ones, until `isOver`. A kernel
   * gets an equal part of the time that the earlier ones have left.
   */
  async run(
    stage: Stage,
    use: (kernel: RunningKernel, earlier: readonly KernelProfile[]) => Promise<void>,
    isOver: () => boolean = () => false,
  ): Promise<KernelProfile[]> {
    const profiles: KernelProfile[] = [];
    const kept = this.budget.reserveAfter(stage.share, 0);
    const reserveSeconds = (): number =>
      this.budget.reserveAfter(
        Math.max(stage.leastKernelShare ?? 0, 1 / (stage.probes.length - profiles.length)),
        kept,
      );
    const measurements = stage.probes.map((probe) =>
      this.#measurementOf(probe, stage, (kernel) => use(kernel, profiles), reserveSeconds),
    );
    const workbenches = new Workbenches([measurements], true, this.machine);
    try {
      while (profiles.length < measurements.length && !isOver()) {
        const measurement = elementAt(measurements, profiles.length);
        profiles.push(await measurement.run(await workbenches.for(measurement)));
      }
    } finally {
      await workbenches.close();
    }
    return profiles;
  }
}
