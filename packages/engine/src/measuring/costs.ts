/**
 * What the work around the samples costs, in seconds. bench/costs.ts measures each of these through the code that runs
 * use, on one thread unless the name says otherwise. The values are from a two-core Zen 3 guest, and `teamThread` from
 * a Zen 5 one.
 */
export const UNIT_COSTS = {
  /** Starting a team of pinned threads, and each thread of it. */
  team: 0.27,
  teamThread: 2.1e-5,
  /** Handing out one sample and collecting it, and each thread of it. */
  sample: 5e-4,
  sampleThread: 4.4e-5,
  /** The first touch of a buffer. */
  touchGB: 1.5,
  /** Filling a streaming kernel's arrays, checking them, flushing them from the caches, and one pass of the kernel. */
  fillGB: 0.072,
  checkGB: 0.042,
  flushGB: 0.02,
  streamGB: 0.05,
  /** Building a pointer cycle. */
  linkFriendlyGB: 0.21,
  linkRandomGB: 0.47,
  /** One load of a chase that misses the caches. */
  miss: 1.4e-7,
  /** Checking where a workload's pages are, and how many of them are huge. */
  pageCheck: 0.0055,
  /** Faulting in small pages and discarding them. */
  faultGB: 1,
  /** Waiting for the JavaScript runtime to fall quiet before a counted window. */
  settle: 0.0019,
  /** Writing a scratch file, and setting up and draining the queue of one DMA sample. */
  scratchGB: 1.3,
  dmaSample: 0.0033,
};
