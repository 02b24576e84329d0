import type { Run } from "@pmon-bench/pmon-core";
import { FORMAT_VERSION } from "@pmon-bench/pmon-core/run-file";
import { VERSION } from "./version.js";

/** What every run file says about the program that wrote it. */
export function runPreamble(
  startedAt: Date,
  bufferBytes = 0,
): Pick<Run, "formatVersion" | "toolVersion" | "startedAt" | "command" | "memory"> {
  return {
    formatVersion: FORMAT_VERSION,
    toolVersion: VERSION,
    startedAt: startedAt.toISOString(),
    command: ["pmon", ...process.argv.slice(2)],
    memory: { bufferBytes, peakResidentBytes: process.resourceUsage().maxRSS * 1024 },
  };
}
