import type { KernelRuntime } from "../runtime.js";
import { BUFFER_ALIGNMENT, type Place } from "./demand.js";

/**
 * The largest pages that a place's buffer is to have. Linux interleaves whole pages, so a huge page larger than a slice
 * (512 MiB on arm64 with 64 KiB pages) would put all of a thread's memory on one node. Such a buffer gets base pages.
 */
export function pageBytesFor(place: Place, wantsHuge: boolean, { pageBytes, hugePageBytes }: KernelRuntime): number {
  if (!wantsHuge || hugePageBytes === null) return pageBytes;
  return place === "interleaved" && hugePageBytes > BUFFER_ALIGNMENT ? pageBytes : hugePageBytes;
}
