// From run files to a report on all of them, for `pmon report` and `pmon fleet` alike.
import { dirname } from "node:path";
import { InputError, groupBy } from "@pmon-bench/pmon-core";
import { drawFleet, summarizeFleet } from "@pmon-bench/report";
import {
  type Absentee,
  type Digest,
  type Fleet,
  type Table,
  attentionTables,
  differenceTable,
  digestOf,
  fleetHeadlines,
  surveyFleet,
} from "@pmon-bench/analysis";
import { exportReport } from "@pmon-bench/library/files/export-report";
import { labelOfFile, loadRun, problemIn, runFileAt } from "@pmon-bench/library/files/load-runs";
import { writeTextFile } from "@pmon-bench/engine/files/text-files";
import { parseTolerance } from "@pmon-bench/engine/numbers";
import { formatTable, print, printJson } from "../terminal/output.js";

export interface SurveyFlags {
  baseline?: string;
  threshold?: string;
  json?: boolean;
}

export interface Standard {
  baseline: Digest | undefined;
  threshold: number;
}

const MOST_ROWS = 20;

export function standardOf({ baseline, threshold = "10%" }: SurveyFlags): Standard {
  return {
    baseline: baseline === undefined ? undefined : digestOf(loadRun(baseline), labelOfFile(runFileAt(baseline))),
    threshold: parseTolerance(threshold, "threshold"),
  };
}

/** One at a time, and a file that cannot be read costs no other. Runs go by their hosts' names where those tell them apart. */
function digestAll(files: readonly string[], absent: Absentee[], byHost: boolean): Digest[] {
  const read = files.flatMap((file) => {
    try {
      const run = loadRun(file);
      run.unfinished &&= problemIn(dirname(file)) ?? run.unfinished;
      return { digest: digestOf(run, ""), names: [byHost ? run.host.name : null, labelOfFile(file), file] };
    } catch (error) {
      if (!(error instanceof InputError) || (byHost && files.length <= 2)) throw error;
      absent.push({ label: labelOfFile(file), reason: error.message });
      return [];
    }
  });
  const choice =
    [0, 1].find(
      (index) =>
        read.every(({ names }) => names[index]) && groupBy(read, ({ names }) => names[index]).size === read.length,
    ) ?? 2;
  return read.map(({ digest, names }) => ({ ...digest, label: names[choice] ?? "" }));
}

function describeFleet(fleet: Fleet): string {
  const [only, other] = fleet.comparisons;
  const show = ({ title, headings, rows }: Table, most: number): string =>
    `${title}\n${formatTable([headings, ...rows.slice(0, most)])}${rows.length > most ? `\nThe report has ${rows.length - most} more.` : ""}`;
  return [
    ...(only && !other ? [show(differenceTable(only), Infinity)] : []),
    ...attentionTables(fleet).map((table) => show(table, MOST_ROWS)),
    `${fleetHeadlines(fleet)
      .map(({ label, value }) => `${label}: ${value}`)
      .join(". ")} (${fleet.source}).`,
  ].join("\n\n");
}

interface Survey extends Standard {
  files: readonly string[];
  absent: Absentee[];
  /** Whether runs may go by their hosts' names, and not their folders'. */
  byHost: boolean;
  reportFile: string;
  exportFolder?: string | undefined;
}

/** Only a baseline that the user gave makes this a test, with exit code 1 for a regression and 3 for what could not be judged. */
export async function reportOnRuns(
  { files, absent, byHost, baseline, threshold, reportFile, exportFolder }: Survey,
  json: boolean,
): Promise<number> {
  const runs = digestAll(files, absent, byHost);
  const named =
    baseline && runs.some(({ label }) => label === baseline.label)
      ? { ...baseline, label: `${baseline.label}, as given` }
      : baseline;
  const fleet = surveyFleet(runs, named, threshold, absent);
  const page = await drawFleet(fleet);
  writeTextFile(reportFile, page.html);
  if (exportFolder !== undefined) exportReport(exportFolder, page, summarizeFleet(fleet), runs);
  const { comparisons, source } = fleet;
  const groups = fleet.groups.map(({ hardware, runs: own, outliers }) => ({
    hardware,
    servers: own.map(({ label }) => label),
    outliers,
  }));
  if (json)
    printJson({ source, threshold, baseline: fleet.baseline?.label ?? null, comparisons, groups, absent, reportFile });
  else print(`${describeFleet(fleet)}\n\nReport: ${reportFile}`);
  if (!baseline) return 0;
  if (comparisons.some(({ outcome }) => outcome === "regression")) return 1;
  return absent.length > 0 || comparisons.some(({ outcome }) => outcome === "incomplete") ? 3 : 0;
}
