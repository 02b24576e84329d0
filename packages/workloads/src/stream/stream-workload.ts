import {
  type BandwidthPoint,
  HostError,
  type ThreadSpan,
  type Traffic,
  type TrafficRules,
  elementAt,
  workPerSecond,
} from "@pmon-bench/pmon-core";
import type { StreamState } from "../addon.js";
import { streamTraffic } from "../traffic/kernel-traffic.js";
import type { Homes } from "../traffic/routes.js";
import type { Workbench } from "../workbench.js";
import { type Observer, type Turn, takeTurns, toNs, toThreadSpans } from "../workers/pool.js";
import type { StreamLayout } from "./layout.js";
import { UNTHROTTLED, paceFor } from "./pace.js";
import { holdTournament } from "./tournament.js";
import type { Variant } from "./variants.js";

const ARRAYS = ["a", "b", "c"] as const;

/** A streaming kernel on filled arrays. No other workload may use its slices of the buffers until its last call. */
export class StreamWorkload {
  #variant: Variant;
  readonly #homes: Homes[];

  private constructor(
    private readonly bench: Workbench,
    private readonly layout: StreamLayout,
    private readonly threads: { cpu: number; state: Omit<StreamState, keyof Variant> }[],
    variant: Variant,
  ) {
    this.#variant = variant;
    this.#homes = bench.locate(layout);
  }

  /** With `willTune`, an array that the kernel only writes is left for `tune` to fill. */
  static async prepare(
    bench: Workbench,
    layout: StreamLayout,
    variant: Variant,
    willTune = false,
  ): Promise<StreamWorkload> {
    const { kernel, arrayBytes, spacingBytes } = layout;
    const { operation, nonTemporal } = kernel;
    const threads = bench.slices(layout).map(({ cpu, region, offset }) => {
      const start = (which: number): number => offset + (which < kernel.arrays ? which * spacingBytes : 0);
      const arrays = { region, a: start(0), b: start(1), c: start(2), arrayBytes };
      return { cpu, state: { ...arrays, operation, nonTemporal, elements: 0, checksum: 0n } };
    });
    const workload = new StreamWorkload(bench, layout, threads, variant);
    const first = willTune && kernel.arrays > kernel.loads ? 1 : 0;
    for (let which = kernel.arrays - 1; which >= first; which--) await workload.#fill(which);
    return workload;
  }

  get variant(): Variant {
    return this.#variant;
  }

  async #fill(which: number): Promise<void> {
    const array = elementAt(ARRAYS, which);
    await this.bench.pool.run(
      "fill",
      this.threads.map(({ cpu, state }) => ({ cpu, request: { ...state, offset: state[array], which } })),
    );
  }

  /** Switches to the fastest candidate. The destination array is refilled, so `verify` checks only the winner. */
  async tune(candidates: readonly Variant[], seconds: number): Promise<BandwidthPoint["trials"]> {
    const { winner, entries } = await holdTournament(candidates, seconds, async (variant, trialSeconds) => {
      this.#variant = variant;
      return workPerSecond(await this.run(trialSeconds));
    });
    this.#variant = winner;
    if (this.layout.kernel.stores > 0 && this.threads.some(({ state }) => state.elements > 0)) await this.#fill(0);
    for (const { state } of this.threads) Object.assign(state, { elements: 0, checksum: 0n });
    return entries.map(({ candidate, rates }) => ({ variant: candidate.name, bytesPerSecond: rates.map(Math.round) }));
  }

  /**
   * The jobs of one sample, with work in program bytes. `bytesPerSecond` throttles all the threads together. With
   * `mostBytes`, each thread stops after that much of each of its arrays.
   */
  turn(seconds: number, bytesPerSecond: number | null = null, mostBytes = 0): Turn<ThreadSpan[]> {
    const { kernel } = this.layout;
    const pace = bytesPerSecond === null ? UNTHROTTLED : paceFor(kernel, bytesPerSecond / this.threads.length);
    const shared = { ...this.#variant, ...pace, durationNs: toNs(seconds), mostBytes };
    return {
      jobs: this.threads.map(({ cpu, state }) => ({ call: "stream", cpu, request: { ...state, ...shared } })),
      finish: (spans) => {
        spans.forEach(({ work, checksum }, index) => {
          const { state } = elementAt(this.threads, index);
          Object.assign(state, { elements: state.elements + work, checksum });
        });
        return toThreadSpans(spans, (kernel.loads + kernel.stores) * Float64Array.BYTES_PER_ELEMENT);
      },
    };
  }

  async run(seconds: number, observer?: Observer): Promise<ThreadSpan[]> {
    const [threads] = await takeTurns(this.bench.pool, [this.turn(seconds)], observer);
    return threads;
  }

  /** `isCold` says that the threads touched each line at most once, and that none was cached before. */
  expected(threads: readonly ThreadSpan[], rules: TrafficRules, isCold = false): Traffic {
    return streamTraffic(this.layout, this.#homes, threads, { topology: this.bench.topology, rules }, isCold);
  }

  /** Checks the pages' NUMA placement, and every element that the kernel wrote or the sum of all that it read. */
  async verify(): Promise<void> {
    this.bench.locate(this.layout);
    const jobs = this.threads.map(({ cpu, state }) => ({ cpu, request: { ...state, ...this.#variant } }));
    const index = (await this.bench.pool.run("checkStream", jobs)).indexOf(false);
    if (index < 0) return;
    throw new HostError(
      `${this.layout.kernel.name} (${this.#variant.name}) gave a wrong result on CPU ${elementAt(jobs, index).cpu}, ` +
        "so its timing is invalid. Test this host's memory; if that is sound, report a bug in pmon.",
    );
  }
}
