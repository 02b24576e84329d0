import type { StreamKernel } from "./kernels.js";
import type { Variant } from "./stream/variants.js";
import type { Pool } from "./workers/pool.js";

/** What kernels run on: this host, or something that stands in for one. Regions of memory go by number. */
export interface KernelRuntime {
  readonly pageBytes: number;
  readonly hugePageBytes: number | null;
  /** Whether a tool such as numactl has chosen where this process's memory goes. */
  readonly hasMemoryPolicy: boolean;
  /** The variants worth a trial, or those that a name selects. */
  variants(kernel: StreamKernel, wanted?: string): Variant[];
  /** Maps untouched memory. */
  map(bytes: number, hugePages: boolean): number;
  unmap(region: number): void;
  /** Several nodes take the pages in turn. Returns 0 or a negative errno. */
  bind(region: number, nodes: readonly number[]): number;
  /** The node of the page at each offset, negative for an absent page. Null if the system will not tell. */
  locate(region: number, offsets: readonly number[]): Int32Array | null;
  hugeBytesIn(region: number): number | null;
  startPool(cpus: readonly number[]): Promise<Pool>;
  /** A brief sleep blocks the thread, so that the runtime makes no traffic of its own meanwhile. */
  sleep(seconds: number): Promise<void>;
}
