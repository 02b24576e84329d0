export { csvRowsOf, summarizeFleet, summarizeInMarkdown } from "./exports.js";
export { drawFleet } from "./fleet-report.js";
export { type Page, isReport } from "./page/page.js";
export { drawPlan } from "./plan-report.js";
export { drawRun, renderReport } from "./run-report.js";
