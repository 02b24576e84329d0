import { type Run, groupBy } from "@pmon-bench/pmon-core";
import {
  TERM_HEADINGS,
  type Verdict,
  checksOf,
  evidenceOf,
  judge,
  labelOfVerdict,
  termRows,
} from "@pmon-bench/analysis";
import { formatTable } from "./output.js";

export const SIMULATED_NOTE =
  "Simulated: all of this comes from pmon's model of a Xeon E5-2680, and nothing was measured.";

const indent = (text: string): string => text.replace(/^/gm, "    ");

export function countOutcomes(verdicts: readonly Verdict[]): string {
  const isUntested = ({ verdict }: Verdict): number => Number(verdict === "unsupported");
  return [
    ...groupBy(
      verdicts.toSorted((a, b) => isUntested(a) - isUntested(b)),
      labelOfVerdict,
    ),
  ]
    .map(([outcome, all]) => `${all.length} ${outcome}`)
    .join(", ");
}

export function exitCodeOf(verdicts: readonly Verdict[]): number {
  return verdicts.some(({ verdict }) => verdict === "fail") ? 1 : 0;
}

/** Each verdict with its reason, and with `detailed` also its fits and the terms of its expected traffic. */
export function listVerdicts(run: Run, detailed: boolean): string {
  const checks = checksOf(run);
  const counted = checks
    .filter((check) => "metric" in check)
    .map((check) => {
      const verdict = judge(check, run.source, run.host);
      const { metric, quantity, reason } = verdict;
      const { headings, rows } = evidenceOf(verdict, check);
      const terms = termRows(check);
      const details = [[headings, ...rows], ...(terms.length > 0 ? [[TERM_HEADINGS, ...terms]] : [])];
      const body = [reason, ...(detailed ? details.map((table) => formatTable(table)) : [])].join("\n\n");
      return `${labelOfVerdict(verdict)}: ${metric}${quantity === "none" ? "" : ` for ${quantity}`}\n${indent(body)}${detailed ? "\n" : ""}`;
    });
  const uncounted = [
    ...groupBy(
      checks.filter((check) => "unsupported" in check),
      ({ unsupported }) => unsupported,
    ),
  ].map(
    ([reason, results]) =>
      `unsupported: ${results.map(({ name, quantity }) => name ?? quantity).join(", ")}\n${indent(reason)}`,
  );
  return [...counted, ...uncounted].join("\n").trimEnd();
}

export function explainVerdicts(run: Run, detailed: boolean): string {
  const totals = `${countOutcomes(checksOf(run).map((check) => judge(check, run.source)))} (${run.source})`;
  return [run.source === "simulated" && SIMULATED_NOTE, listVerdicts(run, detailed), totals]
    .filter(Boolean)
    .join("\n\n");
}
