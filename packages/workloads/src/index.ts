export type { NativeSpan, WorkerCalls } from "./addon.js";
export { chaseAccesses, streamAccesses, transferAccesses } from "./addresses.js";
export { CHASE_MODES, ChaseWorkload, layOutChase } from "./chase/chase-workload.js";
export type { ChaseLayout } from "./chase/layout.js";
export { DMA_PATTERNS, type DataFile, type DmaLayout, DmaWorkload, layOutDma } from "./dma/dma-workload.js";
export { ENGINES, type Engine, chooseEngine } from "./dma/engines.js";
export {
  DMA_KERNELS,
  KERNELS,
  STORE_WORD,
  STREAM_KERNELS,
  type StreamKernel,
  findDmaKernel,
  findStreamKernel,
  streamKernel,
} from "./kernels.js";
export type { KernelRuntime } from "./runtime.js";
export { type Demand, bytesByPlace } from "./memory/demand.js";
export { parseMovableNodes } from "./memory/zones.js";
export { MIX_NAMES, findMix } from "./mixes.js";
export { nativeRuntime } from "./native-runtime.js";
export { layOutPingpong, runPingpong } from "./pingpong/pingpong-workload.js";
export { sampleCpus } from "./pingpong/sample-cpus.js";
export {
  checkMemoryPlace,
  chooseCpus,
  coreCount,
  cpuNodes,
  cpuOrder,
  onNode,
  oversubscribeCpus,
  threadSweep,
} from "./placement.js";
export { ColdSweep, coldSweepBytes, planColdSweep } from "./stream/cold-sweep.js";
export { type StreamLayout, layOutStream } from "./stream/layout.js";
export { StreamWorkload } from "./stream/stream-workload.js";
export { tournamentSeconds } from "./stream/tournament.js";
export { VARIANT_NAMES, type Variant } from "./stream/variants.js";
export { TOUCH_BYTES, TOUCH_KERNELS, TouchWorkload } from "./touch-workload.js";
export { recordedTraffic } from "./traffic/recorded-traffic.js";
export { sumTraffic } from "./traffic/routes.js";
export { Workbench, nodesFor } from "./workbench.js";
export {
  type Job,
  type Observer,
  type Pool,
  type Result,
  type TimedJob,
  WorkerCrash,
  takeTurns,
} from "./workers/pool.js";
