export type { Behaviour } from "./behaviour.js";
export { CORES_PER_SOCKET, LLC_LINES } from "./design.js";
export { FAULTS, type FaultName } from "./faults.js";
export type { Agent, Progress } from "./hardware/simulator.js";
export { MODEL_HOST, MOST_MAPPED_BYTES } from "./host.js";
export { type ModelOptions, UncoreModel } from "./model.js";
