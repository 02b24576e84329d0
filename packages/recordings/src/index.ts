export { parseExpected, parseMix } from "./declared.js";
export { readRecording } from "./read-recording.js";
export { recordedHost } from "./recorded-host.js";
export { type RecordedRun, readRuns } from "./runs/read-runs.js";
export { plainName } from "./sources.js";
export { summarize } from "./summarize.js";
