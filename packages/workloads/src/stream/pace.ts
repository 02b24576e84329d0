import type { StreamKernel } from "../kernels.js";
import { GRANULE_BYTES } from "./layout.js";

/** A bandwidth throttle. In each period, a thread processes one burst of `burstBytes` of each array. */
export interface Pace {
  burstBytes: number;
  periodNs: number;
}

export const UNTHROTTLED: Pace = { burstBytes: 0, periodNs: 0 };

/** Bursts come about this often. With a shorter period, reading the clock and the store fence would dominate. */
const PERIOD_NS = 1000;

/** The throttle that makes one thread move this many program bytes per second. */
export function paceFor({ loads, stores }: StreamKernel, bytesPerSecond: number): Pace {
  const bytesPerNs = bytesPerSecond / 1e9 / (loads + stores);
  const burstBytes = Math.ceil((bytesPerNs * PERIOD_NS) / GRANULE_BYTES) * GRANULE_BYTES;
  return { burstBytes, periodNs: Math.round(burstBytes / bytesPerNs) };
}
