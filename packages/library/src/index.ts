// What the package pmon-bench exports. docs/library.md describes it.
export {
  type FoundFormula,
  type Health,
  type ImportedResult,
  type PublishedComparison,
  type Verdict,
  compareWithPublished,
  findingsOf,
  healthOf,
  verdictsOf,
} from "@pmon-bench/analysis";
export {
  type BenchOptions,
  type BenchResult,
  type ChaseResult,
  type Control,
  type DmaResult,
  type ExperimentDefinition,
  type FormulaDefinition,
  type HostOptions,
  type MachineOptions,
  type ModelOptions,
  type PingpongResult,
  type Progress,
  type StepDefinition,
  type StreamResult,
  type TimeEstimate,
  bench,
} from "@pmon-bench/engine";
export { HostError, InputError, type Quantity, type Run, type Value } from "@pmon-bench/pmon-core";
export * from "./bandwidth-limits.js";
export * from "./capture.js";
export * from "./compare.js";
export * from "./count.js";
export * from "./discover.js";
export * from "./doctor.js";
export * from "./dry-run.js";
export * from "./encode.js";
export { type RunSource, loadRun } from "./files/load-runs.js";
export { type OutputOptions, type OutputPaths, pathsIn } from "./files/output-folder.js";
export { saveRun } from "./files/save-run.js";
export * from "./import.js";
export * from "./list.js";
export * from "./plan.js";
export * from "./render.js";
export * from "./run.js";
export * from "./serve.js";
export { type StatedServer, withStatedServer } from "./stated-server.js";
export * from "./validate.js";
