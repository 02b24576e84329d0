import { compareWithPublished, findingsOf, healthOf } from "@pmon-bench/analysis";
import type { Run } from "@pmon-bench/pmon-core";

/** The verdict on the server, its bandwidth beside the published results, and each finding. */
export function summarizeHealth(run: Run): string {
  const { outcome, text, peersText, causes, readings, peak } = compareWithPublished(run);
  const findings = findingsOf(run).filter(({ kind }) => kind !== "below-peak" && kind !== "above-peak");
  const hasBandwidth = (readings.reads ?? readings.triad) !== undefined;
  if (!hasBandwidth && findings.length === 0 && run.source !== "imported") return "";
  return [
    healthOf(run).text,
    text,
    peak && peersText,
    outcome === "low" && "The likely causes, in order:",
    ...causes.map((cause, index) => `${index + 1}. ${cause}`),
    ...findings.map((finding) => finding.text),
  ]
    .filter(Boolean)
    .join("\n");
}
