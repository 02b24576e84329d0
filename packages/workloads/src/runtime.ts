import type { StreamKernel } from "./kernels.js";
import type { Variant } from "./stream/variants.js";
import type { Pool } from "./workers/pool.js";

/** What kernels run on: this host or a simulated one. Regions of memory are identified by number. */
export interface KernelRuntime {
  readonly pageBytes: number;
  readonly hugePageBytes: number | null;
  /** The nodes with memory in ZONE_MOVABLE, as CXL memory is by default. Null if that is not known. */
  readonly movableNodes: readonly number[] | null;
  /** Whether a tool such as numactl has chosen where this process's memory goes. */
  readonly hasMemoryPolicy: boolean;
  /** The variants worth timing when tuning, or those that `wanted` names. */
  variants(kernel: StreamKernel, wanted?: string): Variant[];
  /** Maps untouched memory. */
  map(bytes: number, hugePages: boolean): number;
  unmap(region: number): void;
  /** Binds to one NUMA node, or interleaves over several. Returns 0 or a negative errno. */
  bind(region: number, nodes: readonly number[]): number;
  /** The node of the page at each offset, negative for an absent page. Null if the kernel refuses the query. */
  locate(region: number, offsets: readonly number[]): Int32Array | null;
  hugeBytesIn(regions: readonly number[]): number | null;
  startPool(cpus: readonly number[]): Promise<Pool>;
  /** A brief sleep blocks the thread, so that the runtime causes no memory traffic meanwhile. */
  sleep(seconds: number): Promise<void>;
}
