import {
  type ChaseMode,
  type Cpu,
  type Histogram,
  HostError,
  InputError,
  KiB,
  LINE_BYTES,
  type Pages,
  type ThreadSpan,
  type Traffic,
  type TrafficRules,
  elementAt,
  formatSize,
} from "@pmon-bench/pmon-core";
import { type Cycle, addon } from "../addon.js";
import type { Demand } from "../memory/demand.js";
import { chaseTraffic } from "../traffic/kernel-traffic.js";
import type { Homes } from "../traffic/routes.js";
import type { Workbench } from "../workbench.js";
import { type Observer, type Turn, takeTurns, toNs, toThreadSpans } from "../workers/pool.js";
import type { ChaseLayout } from "./layout.js";

export const CHASE_MODES: readonly ChaseMode[] = ["tlb-friendly", "random"];

/** A window is at most 64 pages, whatever their size, which even a first-level TLB covers. */
const WINDOW_BYTES = 256 * KiB;
/** With fewer laps, adjacent-line prefetches would hide latency. With more, too few loads would share each TLB miss. */
const LAPS = 4;
const GRANULE_BYTES = LAPS * LINE_BYTES;

export function layOutChase(
  cpu: Cpu,
  wantedBytes: number,
  mode: ChaseMode,
  seed: number,
  where: Pick<Demand, "memory" | "beside"> = {},
): ChaseLayout {
  const bytesPerThread = Math.floor(wantedBytes / GRANULE_BYTES) * GRANULE_BYTES;
  if (bytesPerThread === 0) {
    throw new InputError(
      `${formatSize(wantedBytes)} is too small for a chase. Ask for ${formatSize(GRANULE_BYTES)} or more.`,
    );
  }
  return { ...where, cpus: [cpu], bytesPerThread, mode, seed };
}

/** A pointer chase and its current position. No other workload may use its slice of the buffer until its last call. */
export class ChaseWorkload {
  #position = 0;

  readonly #homes: Homes[];
  #pages: Pages | undefined;

  private constructor(
    private readonly bench: Workbench,
    private readonly layout: ChaseLayout,
    private readonly cycle: Cycle,
  ) {
    this.#homes = bench.locate(layout);
  }

  static async prepare(bench: Workbench, layout: ChaseLayout): Promise<ChaseWorkload> {
    const { cpu, region, offset } = elementAt(bench.slices(layout), 0);
    const lines = layout.bytesPerThread / LINE_BYTES;
    const windowLines = layout.mode === "random" ? lines : WINDOW_BYTES / LINE_BYTES;
    const cycle = { region, offset, lines, windowLines, laps: LAPS, seed: layout.seed };
    await bench.pool.run("link", [{ cpu, request: cycle }]);
    return new ChaseWorkload(bench, layout, cycle);
  }

  /**
   * The job of one sample, with work in loads. It resumes where the last sample ended, so no line is revisited early.
   * Several `chains` run at once, for memory-level parallelism. A single chain can time each batch of `batchLoads`.
   * With `toOwn`, each load is a read for ownership (RFO).
   */
  turn(
    seconds: number,
    { chains = 1, batchLoads = 0, toOwn = false } = {},
  ): Turn<{ thread: ThreadSpan; batches: Histogram }> {
    const request = { ...this.cycle, position: this.#position, durationNs: toNs(seconds), chains, batchLoads, toOwn };
    return {
      jobs: [{ call: "walk", cpu: elementAt(this.layout.cpus, 0).id, request }],
      finish: (spans) => {
        const thread = elementAt(toThreadSpans(spans), 0);
        if (thread.work === 0) {
          throw new HostError(
            "The chase ended on the wrong line, so its timing is invalid. Test this host's memory; if that is sound, report a bug in pmon.",
          );
        }
        this.#position = (this.#position + thread.work / chains) % this.cycle.lines;
        return { thread, batches: spans[0]?.histogram ?? [] };
      },
    };
  }

  async run(seconds: number, observer?: Observer, chains = 1): Promise<ThreadSpan> {
    const [{ thread }] = await takeTurns(this.bench.pool, [this.turn(seconds, { chains })], observer);
    return thread;
  }

  expected(thread: ThreadSpan, rules: TrafficRules): Traffic {
    const { bench, layout } = this;
    this.#pages ??= bench.pages(layout);
    return chaseTraffic(layout, this.#homes, thread, this.#pages, { topology: bench.topology, rules });
  }

  /** Checks the pages' NUMA placement. The result of a walk is checked as the walk ends. */
  verify(): void {
    this.bench.locate(this.layout);
  }

  /** For each line, the line that it points at. */
  links(): Uint32Array {
    return addon().readLinks(this.cycle);
  }
}
