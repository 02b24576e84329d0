// Rough costs of the work around the samples. They are those of a small virtual machine, so large servers beat them.
import { sumOf, unique } from "@pmon-bench/pmon-core";
import { type Demand, bytesByPlace } from "@pmon-bench/workloads";

const FILL_AND_CHECK_BYTES_PER_SECOND = 3e9;
const LINK_BYTES_PER_SECOND = 4e9;
const TOUCH_BYTES_PER_SECOND = 1e9;
/** Beyond this many threads, memory or the kernel's mmap lock limits setting up. */
const USEFUL_THREADS = 8;
const WORKER_START_SECONDS = 0.02;
/** Handing one job to one worker and taking its result, which the main thread does for each in turn. */
const DISPATCH_SECONDS = 2e-4;
/** A trial of all variants has about this many samples. */
const TRIALS = 150;
export const LONGEST_WARM_UP_SECONDS = 0.25;

export function dispatchSeconds(samples: number, threads: number): number {
  return samples * (threads + 1) * DISPATCH_SECONDS;
}

export function streamSetUpSeconds({ cpus, bytesPerThread }: Demand, tuneSeconds = 0): number {
  const bytes = (cpus.length * bytesPerThread) / Math.min(cpus.length, USEFUL_THREADS);
  return (
    bytes / FILL_AND_CHECK_BYTES_PER_SECOND + tuneSeconds + dispatchSeconds(tuneSeconds > 0 ? TRIALS : 0, cpus.length)
  );
}

export function chaseSetUpSeconds({ bytesPerThread }: Demand): number {
  // Two rounds of the cycle, at about 1 ns per byte.
  return bytesPerThread / LINK_BYTES_PER_SECOND + Math.min(LONGEST_WARM_UP_SECONDS, 0.005 + bytesPerThread * 2e-9);
}

export function workbenchSeconds(demands: readonly Demand[]): number {
  const workers = unique(demands.flatMap(({ cpus }) => cpus)).length;
  const bytes = sumOf([...bytesByPlace(demands).values()], (placeBytes) => placeBytes);
  return (
    workers * WORKER_START_SECONDS + bytes / TOUCH_BYTES_PER_SECOND / Math.min(Math.max(1, workers), USEFUL_THREADS)
  );
}
