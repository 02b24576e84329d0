import {
  type ChaseMode,
  type Cpu,
  HostError,
  InputError,
  KiB,
  type ThreadSpan,
  elementAt,
  formatSize,
} from "@pmon-bench/pmon-core";
import { type Cycle, addon } from "../addon.js";
import type { Demand } from "../memory/demand.js";
import type { Workbench } from "../workbench.js";
import { type Observer, type PinnedPool, toThreadSpans } from "../workers/pinned-pool.js";

export const CHASE_MODES: readonly ChaseMode[] = ["tlb-friendly", "random"];

const LINE_BYTES = 64;
/** Sixty-four small pages, which even a first-level TLB holds. */
const WINDOW_BYTES = 256 * KiB;
/** With fewer, prefetches of neighbouring lines still help. With more, each window's TLB misses are shared by too few loads. */
const LAPS = 4;
const GRANULE_BYTES = LAPS * LINE_BYTES;

export interface ChaseLayout extends Demand {
  mode: ChaseMode;
  seed: number;
}

export function layOutChase(cpu: Cpu, wantedBytes: number, mode: ChaseMode, seed: number): ChaseLayout {
  const bytesPerThread = Math.floor(wantedBytes / GRANULE_BYTES) * GRANULE_BYTES;
  if (bytesPerThread === 0) {
    throw new InputError(
      `${formatSize(wantedBytes)} is too small for a chase. Ask for ${formatSize(GRANULE_BYTES)} or more.`,
    );
  }
  return { cpus: [cpu], bytesPerThread, mode, seed };
}

/** A linked cycle and the place reached in it. It has the workbench's buffer to itself until its last call. */
export class ChaseWorkload {
  #position = 0;

  private constructor(
    private readonly pool: PinnedPool,
    private readonly cpu: number,
    private readonly cycle: Cycle,
  ) {}

  static async prepare(bench: Workbench, layout: ChaseLayout): Promise<ChaseWorkload> {
    const { cpu, region, offset } = elementAt(bench.slices(layout), 0);
    const lines = layout.bytesPerThread / LINE_BYTES;
    const windowLines = layout.mode === "random" ? lines : WINDOW_BYTES / LINE_BYTES;
    const cycle = { region, offset, lines, windowLines, laps: LAPS, seed: layout.seed };
    await bench.pool.run("link", [{ cpu, request: cycle }]);
    return new ChaseWorkload(bench.pool, cpu, cycle);
  }

  /** One sample, with work in loads. It goes on where the last one ended, so no line comes round again early. */
  async run(seconds: number, observer?: Observer): Promise<ThreadSpan> {
    const request = { ...this.cycle, position: this.#position, durationNs: Math.round(seconds * 1e9) };
    const span = elementAt(
      toThreadSpans(await this.pool.runTogether("walk", [{ cpu: this.cpu, request }], observer)),
      0,
    );
    if (span.work === 0) {
      throw new HostError(
        "The chase ended on the wrong line, so its timing is void. Test this host's memory; if that is sound, report a fault in pmon.",
      );
    }
    this.#position = (this.#position + span.work) % this.cycle.lines;
    return span;
  }

  /** For each line, the line that it points at. */
  links(): Uint32Array {
    return addon().readLinks(this.cycle);
  }
}
