// Figures, findings and tables of one run.
export { type Level } from "./cache-levels.js";
export { type SocketCapacity, type SocketLoad, socketCapacityOf } from "./capacity/sockets.js";
export { cautionsOf } from "./cautions.js";
export { IS_CHANNEL, channelTrafficOf } from "./channels.js";
export { tripOf, tripsByRelation } from "./core-to-core.js";
export { countedRate } from "./observed-traffic.js";
export { valuesOfKernel } from "./counted-kernels.js";
export { dimmPeakOf } from "./dimm-peak.js";
export { type Transfers, blockLayerProblem, describeDrive, describeEngine, dmaPointOf, driveWarnings } from "./dma.js";
export {
  type Failure,
  describeFailures,
  failureTable,
  failuresOf,
  failuresOfStep,
  inPlannedOrder,
} from "./failures.js";
export { hardwareDifferences } from "./hardware-differences.js";
export { findingsOf } from "./findings.js";
export { type Health, healthOf } from "./health.js";
export { type Headline, headlinesOf } from "./headlines.js";
export { loadedPointOf, loadsOf } from "./loaded.js";
export { describeLeftOut } from "./left-out.js";
export { bandwidthSets, fastest, latencySteps, levelsOf } from "./points.js";
export { isQuantity, countedSecondsOf, valuesOfRecording } from "./recording.js";
export { type Spread, bandwidthOf, latencyOf, relativeMargin, spreadOf } from "./spread.js";
export { linesInFlight, tablesOf } from "./tables.js";
export type { Table } from "./table.js";

// Verdicts on formulas.
export type { Deviation } from "./verdict/deviation.js";
export { disturbedAmong } from "./verdict/disturbances.js";
export { evidenceOf } from "./verdict/evidence.js";
export { FIT_HEADINGS, fitRows } from "./verdict/fit-table.js";
export { type KernelVerdict, formatSlope, formatSlopes } from "./verdict/kernel-verdict.js";
export { TERM_HEADINGS, termRows } from "./verdict/terms.js";
export { checksOf, judge, verdictsOf } from "./verdict/verdicts.js";
export { type Verdict, type VerdictLabel, labelOfVerdict } from "./verdict/verdict.js";

// Capacity planning from loaded-latency curves.
export { type Capacity, type Curve, type Question, answerQuestion } from "./capacity/answer.js";
export { capacityCurvesOf } from "./capacity/curves.js";
export { describeAnswer, formatRateEstimate } from "./capacity/describe-answer.js";
export { describeHistory, describeOutlook, describeQuestion, namePercentile } from "./capacity/describe-history.js";
export { type Outlook, outlookOf } from "./capacity/outlook.js";
export { trendAt } from "./capacity/trend.js";
export {
  USUAL_PERCENTILE,
  type Workload,
  type WorkloadHistory,
  workloadOf,
  workloadOfHistory,
} from "./capacity/workload.js";

// Other benchmarks' results.
export { whyNoImportedCurve } from "./benchmarks/curves.js";
export {
  type ImportedResult,
  benchmarkTablesOf,
  conditionsOf,
  loadsOfTable,
  resultsOfTables,
} from "./benchmarks/results.js";
export { captionOf, describeCounting, isBandwidth, nodesOf, tableOfBenchmark } from "./benchmarks/tables.js";

// Published results.
export { platformOfProcessor } from "./published/classes.js";
export { type PublishedComparison, type ServerFigures, compareWithPublished } from "./published/compare.js";
export { formatShare } from "./published/judge-bandwidth.js";

// Comparisons of runs.
export { type Comparison } from "./comparison/compare.js";
export { type Digest, digestOf } from "./comparison/digest.js";
export {
  type Absentee,
  type Distribution,
  FEWEST_FOR_OUTLIERS,
  type Fleet,
  type Group,
  surveyFleet,
} from "./comparison/fleet.js";
export {
  attentionTables,
  describeComparison,
  describeSources,
  differenceTable,
  fleetHeadlines,
  formatChange,
} from "./comparison/wording.js";

// The search for formulas.
export {
  type FoundFormula,
  type FoundFormulas,
  type JudgedProposal,
  concludeSearch,
  hasPassed,
} from "./discovery/conclusion.js";
export { type EventProfile, type EventRate, type KernelProfile, profileOfKernel } from "./discovery/profiles.js";
export { type Proposal, proposeFitting, proposeNearest } from "./discovery/proposals.js";
export { Screen } from "./discovery/screen.js";
export { type SearchProblem, operandOf, slackFor } from "./discovery/sums.js";
