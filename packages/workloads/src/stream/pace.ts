import type { StreamKernel } from "../kernels.js";
import { GRANULE_BYTES } from "./layout.js";

/** A throttle: in each period, one burst of this much of each array. */
export interface Pace {
  burstBytes: number;
  periodNs: number;
}

export const UNTHROTTLED: Pace = { burstBytes: 0, periodNs: 0 };

/** Bursts come about this often. More often, and the clock and the stores' fence would take much of the time. */
const PERIOD_NS = 1000;

/** For one thread to move this many program bytes a second. */
export function paceFor({ loads, stores }: StreamKernel, bytesPerSecond: number): Pace {
  const bytesPerNs = bytesPerSecond / 1e9 / (loads + stores);
  const burstBytes = Math.ceil((bytesPerNs * PERIOD_NS) / GRANULE_BYTES) * GRANULE_BYTES;
  return { burstBytes, periodNs: Math.round(burstBytes / bytesPerNs) };
}
