export { parseExperiment } from "./experiment/parse.js";
export type { Control, Progress } from "./progress.js";
export { planExperiment, runPlans } from "./runner/run-experiments.js";
export { modelMachine } from "./simulation/model-machine.js";
