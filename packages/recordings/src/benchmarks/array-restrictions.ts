import { GiB, MiB, formatSize } from "@pmon-bench/pmon-core";

/**
 * The output does not give the cache size. Servers have up to about 4 MiB of L2 and L3 per hardware thread, and arrays
 * should be four times the caches. A few threads may still have a large L3 to themselves.
 */
const SAFE_BYTES = { perThread: 16 * MiB, least: 256 * MiB, most: 4 * GiB };

/** What the thread count and the size of all arrays show about a run of STREAM or likwid-bench. */
export function arrayRestrictions(threads: number | undefined, sizeBytes: number | undefined): string[] {
  const { perThread, least, most } = SAFE_BYTES;
  const isSmall = sizeBytes !== undefined && sizeBytes < Math.min(most, Math.max(least, (threads ?? 0) * perThread));
  return [
    ...(threads === 1 ? ["one thread only"] : []),
    ...(isSmall ? [`arrays that caches may hold (${formatSize(sizeBytes)} in all)`] : []),
  ];
}
