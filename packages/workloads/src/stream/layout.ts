import { type Cpu, InputError, KiB, MiB, formatSize, plural } from "@pmon-bench/pmon-core";
import type { StreamKernel } from "../kernels.js";
import type { Demand } from "../memory/demand.js";

/** Array sizes are multiples of this, which is a whole number of steps of every loop. */
export const GRANULE_BYTES = 512;

/**
 * Each array starts this much further into a page than the one before. At equal offsets, 4K aliasing would make each
 * load seem to depend on the last store, and all arrays would compete for the same cache sets.
 */
const SKEW_BYTES = 1088;

/**
 * Streams that lie a large power of two apart conflict in address-indexed hardware, and on Zen 4 lose half their
 * bandwidth. So a large array ends 296 KiB past a whole MiB, which keeps its halves, quarters and eighths well off such
 * distances.
 */
function arraySize(wantedBytes: number): number {
  if (wantedBytes < 64 * MiB) return Math.floor(wantedBytes / GRANULE_BYTES) * GRANULE_BYTES;
  return Math.round((wantedBytes - 296 * KiB) / MiB) * MiB + 296 * KiB;
}

/** A kernel's arrays, divided among its threads. */
export interface StreamLayout extends Demand {
  kernel: StreamKernel;
  arrayBytes: number;
  /** From the start of one array to the start of the next. */
  spacingBytes: number;
  /** All arrays of all threads: the size asked for, rounded. */
  sizeBytes: number;
}

export function layOutStream(
  kernel: StreamKernel,
  cpus: readonly Cpu[],
  wantedBytes: number,
  where: Pick<Demand, "memory" | "beside"> = {},
): StreamLayout {
  const arrays = kernel.arrays * cpus.length;
  const arrayBytes = arraySize(wantedBytes / arrays);
  if (arrayBytes === 0) {
    throw new InputError(
      `${formatSize(wantedBytes)} is too small for ${kernel.name} on ${plural(cpus.length, "thread")}. ` +
        `Ask for ${formatSize(arrays * GRANULE_BYTES)} or more.`,
    );
  }
  const spacingBytes = Math.ceil(arrayBytes / (4 * KiB)) * 4 * KiB + SKEW_BYTES;
  const bytesPerThread = (kernel.arrays - 1) * spacingBytes + arrayBytes;
  return { ...where, kernel, cpus, arrayBytes, spacingBytes, bytesPerThread, sizeBytes: arrays * arrayBytes };
}
