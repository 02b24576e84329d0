export { bench } from "./bench/bench.js";
export { type BenchOptions, StrayOptionError } from "./bench/options.js";
export type * from "./bench/results.js";
export { Confirmation } from "./discovery/confirmation.js";
export type { Discovery } from "./discovery/discovery.js";
export { searchLive } from "./discovery/live-search.js";
export {
  type LiveSearchOptions,
  type SearchOptions,
  type SearchSettings,
  checkSearchOptions,
} from "./discovery/options.js";
export { checkPatterns, isWanted } from "./discovery/patterns.js";
export { planSearch } from "./discovery/plan.js";
export { type PlatformAddition, discoveredMetricName, withDiscoveredMetric } from "./discovery/platform-text.js";
export { editionsIn, isDefinitionOf, withAllPairs } from "./experiment/definitions.js";
export { builtInExperiments, loadExperiment } from "./experiment/load.js";
export { checkExperiment, parseExperiment, parseFormulaFile } from "./experiment/parse.js";
export {
  type Plan,
  type TimeEstimate,
  estimateOf,
  planExperiment,
  planShortened,
  planWithin,
} from "./experiment/plan.js";
export { matchSteps } from "./experiment/resume.js";
export { runPlans } from "./experiment/run.js";
export type { Experiment, ExperimentDefinition, StepDefinition } from "./experiment/schema.js";
export { OptionError } from "./files/yaml.js";
export type { HostOptions } from "./host-options.js";
export type { Machine } from "./machine.js";
export { UNIT_COSTS } from "./measuring/costs.js";
export { planDrive } from "./measuring/drive.js";
export { KernelCounters } from "./measuring/kernel-counters.js";
export { type MachineOptions, type ModelOptions, openMachine } from "./open-machine.js";
export type { Control, Progress } from "./progress.js";
export { runPreamble } from "./run-preamble.js";
export { modelMachine } from "./simulation/model-machine.js";
export type { FormulaSpec } from "./validation/formula-spec.js";
export { type FormulaDefinition, type ValidationOptions, checkValidationOptions } from "./validation/options.js";
export { otherAmounts } from "./validation/probe.js";
export { settleRuntime } from "./validation/quiet.js";
export { checkShape, inBaseUnit } from "./validation/shape.js";
