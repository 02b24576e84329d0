import { getSystemErrorName } from "node:util";
import { type Cpu, HostError, MiB, type ThreadSpan, type Traffic, elementAt } from "@pmon-bench/pmon-core";
import { addon } from "./addon.js";
import { mapRegion } from "./memory/region.js";
import { Ledger, exactly } from "./traffic/routes.js";
import { type Observer, type Pool, toThreadSpans } from "./workers/pool.js";

/** Enough pages that the few faults of the JavaScript around a sample do not matter. */
export const TOUCH_BYTES = 128 * MiB;

/** A first write to a small page faults exactly once. Writing to it again, the control, must not fault at all. */
export const TOUCH_KERNELS = [
  { name: "first-touch", faultsPerPage: 1 },
  { name: "second-touch", faultsPerPage: 0 },
] as const;

type TouchKernel = (typeof TOUCH_KERNELS)[number];

/** Writes one byte to each of a known number of pages. */
export class TouchWorkload {
  readonly #region = mapRegion(TOUCH_BYTES, false);

  constructor(
    private readonly pool: Pool,
    private readonly cpus: readonly Cpu[],
  ) {}

  /** Touches `share` of the pages. The work is in pages. */
  async run(
    kernel: TouchKernel,
    share: number,
    observer?: Observer,
  ): Promise<{ threads: ThreadSpan[]; expected: Traffic }> {
    const region = this.#region;
    const { pageBytes } = addon();
    const bytes = Math.floor((TOUCH_BYTES * share) / this.cpus.length / pageBytes) * pageBytes;
    const jobs = this.cpus.map(({ id }, index) => ({
      call: "touch" as const,
      cpu: id,
      request: { region, offset: index * bytes, bytes },
    }));
    if (kernel.faultsPerPage === 0) {
      await this.pool.run("touch", jobs);
    } else {
      const result = addon().discard({ region });
      if (result < 0)
        throw new HostError(
          `Cannot discard pages with madvise (${getSystemErrorName(result)}). Run without locked memory.`,
        );
    }
    const threads = toThreadSpans(await this.pool.runTogether(jobs, observer));
    const ledger = new Ledger();
    threads.forEach(({ work }, index) => {
      ledger.add(
        "page.faults",
        [exactly("first touches", kernel.faultsPerPage)],
        work,
        elementAt(this.cpus, index).socket,
      );
    });
    return { threads, expected: ledger.traffic() };
  }

  close(): void {
    addon().unmap({ region: this.#region });
  }
}
