import type { FormulaSamples } from "@pmon-bench/pmon-core";
import { COMPARISON_HEADINGS, comparisonRows } from "./comparisons.js";
import { FIT_HEADINGS, fitRows } from "./fit-table.js";
import type { Verdict } from "./verdict.js";

/** The table of what decided a verdict: its comparisons, or else its fits. */
export function evidenceOf(
  { kernels, comparisons }: Verdict,
  check: FormulaSamples,
): { headings: string[]; rows: string[][] } {
  return comparisons.length > 0
    ? { headings: COMPARISON_HEADINGS, rows: comparisonRows(comparisons, check) }
    : { headings: FIT_HEADINGS, rows: fitRows(kernels) };
}
