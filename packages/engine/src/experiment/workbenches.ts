import { HostError } from "@pmon-bench/pmon-core";
import { Workbench } from "@pmon-bench/workloads";
import type { Machine } from "../machine.js";
import type { Measurement } from "../measuring/measurement.js";
import { checkMemoryFor } from "../measuring/sizing.js";

type Group = readonly Measurement<unknown>[];

/**
 * Gives each measurement of an experiment a workbench. All share one if they can. If that cannot be opened, perhaps because
 * one node cannot be bound, each step gets its own, and failing that each measurement.
 */
export class Workbenches {
  /** The size of the largest workbench so far. */
  bufferBytes = 0;
  #current: { bench: Workbench; serves: Set<Measurement<unknown>> } | undefined;
  readonly #all: Group;
  readonly #unopenable = new Set<Group>();

  /** `steps` holds each step's measurements, in the order in which they will run. */
  constructor(
    private readonly steps: readonly Group[],
    private readonly hugePages: boolean,
    private readonly machine: Machine,
  ) {
    this.#all = steps.flat();
  }

  async #open(measurements: Group): Promise<Workbench> {
    const { topology, runtime } = this.machine;
    checkMemoryFor(measurements, this.machine);
    const demands = measurements.flatMap((measurement) => measurement.demands);
    const bench = await Workbench.open(topology, demands, this.hugePages, runtime);
    this.#current = { bench, serves: new Set(measurements) };
    this.bufferBytes = Math.max(this.bufferBytes, bench.bufferBytes);
    return bench;
  }

  async for(measurement: Measurement<unknown>): Promise<Workbench> {
    if (this.#current?.serves.has(measurement)) return this.#current.bench;
    await this.close();
    for (const group of [this.#all, ...this.steps]) {
      const start = group.indexOf(measurement);
      if (start < 0 || start === group.length - 1 || this.#unopenable.has(group)) continue;
      try {
        return await this.#open(group.slice(start));
      } catch (error) {
        if (!(error instanceof HostError)) throw error;
        this.#unopenable.add(group);
      }
    }
    return this.#open([measurement]);
  }

  /** The next measurement then gets new workers and new pages. */
  async close(): Promise<void> {
    const bench = this.#current?.bench;
    this.#current = undefined;
    await bench?.close();
  }
}
