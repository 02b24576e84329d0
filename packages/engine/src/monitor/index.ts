// Counting for as long as a process lives.
export { type MetricChoice, chooseMetrics } from "./choose-metrics.js";
export type { Tally } from "./ledger.js";
export { Monitor } from "./monitor.js";
