// The expected traffic of another tool's streaming kernel, derived from its name and its program bytes.
import { type Traffic, type TrafficRules, unclaimedCacheBytes } from "@pmon-bench/pmon-core";
import { allowForCacheHits, streamMovement } from "./kernel-traffic.js";
import { Ledger, addDram } from "./routes.js";

export interface RecordedKernel {
  kernel: string;
  loadBytes: number;
  storeBytes: number;
  workingSetBytes?: number | undefined;
  threads?: number | undefined;
}

// Names are those of likwid-bench, STREAM and pmon, such as copy_mem_avx, Triad or store-nt.
const NON_TEMPORAL = /(^|[^a-z])(mem|nt)([^a-z]|$)/i;
const IN_PLACE = /^(update|daxpy)/i;
const TO_SEPARATE_ARRAY = /^(store|copy|scale|add|stream|triad)/i;
/** These touch one word of each line, and count only that word's bytes. */
const SPARSE = /^cl(load|store|copy)/i;
/**
 * A working set this many times the caches counts as uncached. Near that size, a Xeon Gold 6248's caches saved 0.3% of
 * the traffic.
 */
const TIMES_CACHES = 16;

/** DRAM traffic on no particular socket. Undefined for a kernel whose program bytes do not determine its traffic. */
export function recordedTraffic(
  { kernel, loadBytes, storeBytes, workingSetBytes = Infinity, threads = 1 }: RecordedKernel,
  { writeAllocate }: TrafficRules,
): Traffic | undefined {
  if (SPARSE.test(kernel)) return undefined;
  const cachedShare = unclaimedCacheBytes(threads) / workingSetBytes;
  const inPlace = IN_PLACE.test(kernel);
  const movement = streamMovement(
    { loaded: loadBytes, stored: storeBytes, unread: inPlace ? 0 : storeBytes, nonTemporal: NON_TEMPORAL.test(kernel) },
    allowForCacheHits(cachedShare > 1 / TIMES_CACHES ? cachedShare : 0),
    // A kernel that is not known may store to lines that it has loaded, which then are not read again.
    TO_SEPARATE_ARRAY.test(kernel) ? writeAllocate : "sometimes",
  );
  const ledger = new Ledger();
  addDram(ledger, movement, { home: null, isDram: true, units: 1 });
  return ledger.traffic();
}
