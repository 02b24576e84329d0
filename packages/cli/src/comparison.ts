// Comparing runs, for `pmon report` and `pmon fleet` alike.
import {
  type Fleet,
  type Table,
  attentionTables,
  describeSources,
  differenceTable,
  fleetHeadlines,
} from "@pmon-bench/analysis";
import { parseTolerance } from "@pmon-bench/engine/values";
import { type CompareOptions, type ReportOptions, compare, saveReport } from "@pmon-bench/library";
import { given } from "./flags.js";
import { formatTable, print, printJson, warn } from "./terminal/output.js";

export interface CompareFlags {
  baseline?: string;
  threshold?: string;
  json?: boolean;
}

const MOST_ROWS = 20;

export function compareOptionsOf({ baseline, threshold }: CompareFlags): CompareOptions {
  return { baseline, threshold: given(threshold, (text) => parseTolerance(text, "threshold")) };
}

function describeFleet(fleet: Fleet): string {
  const [only, other] = fleet.comparisons;
  const show = ({ title, headings, rows }: Table, most: number): string =>
    `${title}\n${formatTable([headings, ...rows.slice(0, most)])}${rows.length > most ? `\nThe report has ${rows.length - most} more.` : ""}`;
  return [
    ...(only && !other && only.differences.length > 0 ? [show(differenceTable(only), Infinity)] : []),
    ...attentionTables(fleet).map((table) => show(table, MOST_ROWS)),
    `${fleetHeadlines(fleet)
      .map(({ label, value }) => `${label}: ${value}`)
      .join(". ")} (${describeSources(fleet)}).`,
  ].join("\n\n");
}

/** With a baseline this is a test: it gives 1 for a regression, and 3 if a run could not be judged. Otherwise it gives 0. */
export async function reportOnRuns(
  paths: readonly string[],
  reportFile: string,
  flags: CompareFlags & ReportOptions,
): Promise<number> {
  const fleet = await compare(paths, { ...compareOptionsOf(flags), onNotice: warn });
  await saveReport(fleet, reportFile, flags);
  const { comparisons, source, threshold, absent } = fleet;
  const groups = fleet.groups.map(({ hardware, runs, outliers }) => ({
    hardware,
    servers: runs.map(({ label }) => label),
    outliers,
  }));
  const incomplete = fleet.runs.flatMap(({ label, failures }) => (failures ? { label, failures } : []));
  if (flags.json)
    printJson({
      source,
      threshold,
      baseline: fleet.baseline?.label ?? null,
      comparisons,
      groups,
      absent,
      incomplete,
      reportFile,
    });
  else print(`${describeFleet(fleet)}\n\nReport: ${reportFile}`);
  if (flags.baseline === undefined) return 0;
  if (comparisons.some(({ outcome }) => outcome === "regression")) return 1;
  return absent.length > 0 || comparisons.some(({ outcome }) => outcome === "incomplete") ? 3 : 0;
}
