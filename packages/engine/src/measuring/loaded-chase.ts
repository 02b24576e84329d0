import type { Cpu, LoadedPoint } from "@pmon-bench/pmon-core";
import {
  type ChaseWorkload,
  type Observer,
  type StreamWorkload,
  type Workbench,
  takeTurns,
} from "@pmon-bench/workloads";

/** The chase reads the clock after this many loads. That is about 15 µs of misses, so the clock costs 0.2%. */
export const BATCH_LOADS = 128;

/** The CPUs that may inject traffic: all but the chase's core and its SMT siblings. */
export function injectorCpus(chaser: Cpu, cpus: readonly Cpu[]): Cpu[] {
  return cpus.filter(({ core }) => core !== chaser.core);
}

/** Runs the chase while the injectors move `bytesPerSecond`. At 0 they stay idle, and at null they are not throttled. */
export async function runLoaded(
  bench: Workbench,
  [chase, stream]: readonly [ChaseWorkload, StreamWorkload],
  seconds: number,
  bytesPerSecond: number | null,
  observer: Observer | undefined,
  walk: Parameters<ChaseWorkload["turn"]>[1] = { batchLoads: BATCH_LOADS },
): Promise<LoadedPoint["samples"][number] & Pick<LoadedPoint, "batches">> {
  const load = bytesPerSecond === 0 ? { jobs: [], finish: () => [] } : stream.turn(seconds, bytesPerSecond);
  const [{ thread, batches }, injectors] = await takeTurns(bench.pool, [chase.turn(seconds, walk), load], observer);
  return { chase: thread, injectors, batches };
}
