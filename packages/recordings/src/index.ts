export { parseExpected, parseMix } from "./declared.js";
export { type ImportOptions, importHistory, importRecording } from "./import-recording.js";
export { isPrometheusJson } from "./prometheus/answers.js";
export { recordedHost } from "./recorded-host.js";
export { type RecordedRun, readRuns } from "./runs/read-runs.js";
export { CORE_BOX } from "./runs/recorded-run.js";
export { plainName } from "./sources.js";
export { type OpenText, openText } from "./text.js";
