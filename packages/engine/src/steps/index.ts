import { BANDWIDTH_STEP } from "./bandwidth.js";
import { COMMAND_STEP } from "./command.js";
import { CORE_TO_CORE_STEP } from "./core-to-core.js";
import { COUNTERS_STEP } from "./counters.js";
import { DMA_STEP } from "./dma.js";
import { LATENCY_STEP } from "./latency.js";
import { LOADED_LATENCY_STEP } from "./loaded-latency.js";
import { MIXES_STEP } from "./mixes.js";
import { NUMA_STEP } from "./numa.js";
import { PARALLELISM_STEP } from "./parallelism.js";
import { VALIDATION_STEP } from "./validation.js";

/** Every value of `measure:`. A new step type is a module of this folder and an entry here. */
export const STEP_TYPES = [
  BANDWIDTH_STEP,
  LATENCY_STEP,
  NUMA_STEP,
  MIXES_STEP,
  LOADED_LATENCY_STEP,
  PARALLELISM_STEP,
  CORE_TO_CORE_STEP,
  DMA_STEP,
  COUNTERS_STEP,
  VALIDATION_STEP,
  COMMAND_STEP,
] as const;
