export type { Level } from "./cache-levels.js";
export { cautionsOf } from "./cautions.js";
export { valuesOfKernel } from "./counted-kernels.js";
export { bandwidthSets, latencySteps, levelsOf } from "./findings.js";
export { bandwidthOf, latencyOf } from "./spread.js";
export { type Outcome, type Verdict, verdictsOf } from "./verdicts.js";
