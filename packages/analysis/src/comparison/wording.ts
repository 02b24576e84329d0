// What the page, the terminal and Markdown all say about several runs.
import { formatNumber, plural, unique } from "@pmon-bench/pmon-core";
import type { Comparison, Difference } from "./compare.js";
import { FEWEST_FOR_OUTLIERS, type Fleet, type Outlier } from "./fleet.js";
import { failureTable } from "../failures.js";
import type { Table } from "../table.js";

const NAMED = 3;

export function formatChange(change: number): string {
  return `${change < 0 ? "−" : "+"}${Math.abs(100 * change).toFixed(1)}%`;
}

const someOf = (texts: readonly string[]): string =>
  texts.slice(0, NAMED).join("; ") + (texts.length > NAMED ? `; and ${texts.length - NAMED} more` : "");

/** Such as "measured", or "imported and measured". */
export function describeSources({ groups, baseline, source }: Fleet): string {
  const runs = [...groups.flatMap((group) => group.runs), ...(baseline ? [baseline] : [])];
  return unique([source, ...runs.map((run) => run.source)]).join(" and ");
}

export function describeComparison(comparison: Comparison): string {
  return [describeOutcome(comparison), ...(comparison.cautions ?? [])].join(" ");
}

function describeOutcome({ outcome, differences, nowFailing, failedSteps, cautions }: Comparison): string {
  const those = (wanted: Difference["outcome"]): Difference[] =>
    differences.filter((difference) => difference.outcome === wanted);
  const changes = (wanted: Difference["outcome"]): string[] =>
    those(wanted).map(({ name, change }) => `${name} ${formatChange(change ?? 0)}`);
  if (outcome === "regression")
    return `Worse: ${someOf([...nowFailing.map((metric) => `${metric} now fails`), ...changes("regression")])}.`;
  if (outcome === "incomplete") {
    const missing = those("missing").map(({ name }) => name);
    if (failedSteps)
      return `Measuring failed in ${someOf(failedSteps)}${missing.length > 0 ? `, and it lacks ${someOf(missing)}` : ""}. Resume the run.`;
    if (cautions && differences.length === 0) return "Nothing could be compared.";
    return missing.length > 0
      ? `It lacks ${someOf(missing)}. Run the baseline's experiment.`
      : "The run is partial, or the baseline has no figures.";
  }
  return [
    "Nothing is worse beyond both the threshold and the noise.",
    those("better").length > 0 && `Better: ${someOf(changes("better"))}.`,
    those("within noise").length > 0 &&
      `${plural(those("within noise").length, "larger change")} may be chance; longer samples would tell.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function describeOutlier({ figures }: Outlier): string {
  return someOf(
    figures.map(
      ({ name, unit, value, usual, change }) =>
        `${name}: ${`${formatNumber(value)} ${unit}`.trim()} against ${formatNumber(usual)} (${formatChange(change)})`,
    ),
  );
}

/** An interval from two or three figures can be astronomically wide, and its digits say nothing. */
function formatNoise(noise: number | null): string {
  if (noise === null) return "not known";
  return noise > 10 ? "over ±1,000%" : `±${formatNumber(100 * noise)}%`;
}

export function differenceTable({ label, differences }: Comparison): Table {
  const amount = (value: number | null, unit: string): string =>
    value === null ? "" : `${formatNumber(value)} ${unit}`;
  return {
    title: label,
    headings: ["Figure", "Baseline", "This run", "Change", "Noise", "Outcome"],
    rows: differences.map(({ name, unit, baseline, value, change, noise, outcome }) => [
      name,
      amount(baseline, unit),
      amount(value, unit),
      change === null ? "" : formatChange(change),
      change === null ? "" : formatNoise(noise),
      outcome,
    ]),
  };
}

/** The servers that need a look, most urgent first. Empty tables are left out. */
export function attentionTables({ groups, comparisons, absent, baseline }: Fleet): Table[] {
  const runs = groups.flatMap((group) => group.runs);
  const rank = ({ outcome }: Comparison): number => ["regression", "incomplete", "accepted"].indexOf(outcome);
  const judged = comparisons
    .filter(({ outcome }) => comparisons.length <= NAMED || outcome !== "accepted")
    .sort((a, b) => rank(a) - rank(b));
  const remarks = runs.flatMap(({ label, findings, verdicts, unfinished }) => {
    const failed = verdicts.flatMap(({ metric, verdict }) => (verdict === "fail" ? `${metric} fails.` : []));
    const texts = [...(unfinished === undefined ? [] : [`Partial: ${unfinished}`]), ...failed, ...findings];
    return texts.length > 0 ? [[label, someOf(texts)]] : [];
  });
  return [
    {
      title: "Without a result",
      headings: ["Server", "Reason"],
      rows: absent.map(({ label, reason }) => [label, reason]),
    },
    {
      title: "Incomplete runs",
      headings: ["Server", ...failureTable([]).headings],
      rows: runs.flatMap(({ label, failures = [] }) => failureTable(failures).rows.map((row) => [label, ...row])),
    },
    {
      title: `Against the baseline (${baseline?.label ?? ""})`,
      headings: ["Server", "Outcome", "Why"],
      rows: judged.map((comparison) => [comparison.label, comparison.outcome, describeComparison(comparison)]),
    },
    {
      title: "Outliers",
      headings: ["Server", "Worse than its peers in"],
      rows: groups.flatMap(({ outliers }) => outliers.map((outlier) => [outlier.label, describeOutlier(outlier)])),
    },
    { title: "Findings", headings: ["Server", "Finding"], rows: remarks },
  ].filter(({ rows }) => rows.length > 0);
}

export function fleetHeadlines({
  groups,
  comparisons,
  absent,
  threshold,
}: Fleet): { label: string; value: string; note: string }[] {
  const count = (wanted: Comparison["outcome"]): number =>
    comparisons.filter(({ outcome }) => outcome === wanted).length;
  const runs = groups.flatMap((group) => group.runs).length;
  const incomplete = groups.flatMap((group) => group.runs).filter(({ failures }) => failures).length;
  return [
    { label: "Runs", value: formatNumber(runs), note: `on ${plural(groups.length, "kind")} of hardware` },
    ...(comparisons.length > 0
      ? [
          {
            label: "Accepted",
            value: `${count("accepted")} of ${comparisons.length}`,
            note: `at a threshold of ${formatNumber(100 * threshold)}%`,
          },
        ]
      : []),
    ...(groups.some((group) => group.runs.length >= FEWEST_FOR_OUTLIERS)
      ? [
          {
            label: "Outliers",
            value: String(groups.flatMap(({ outliers }) => outliers).length),
            note: "worse than servers with the same processors",
          },
        ]
      : []),
    ...(incomplete > 0
      ? [{ label: "Incomplete", value: String(incomplete), note: "some steps or points failed" }]
      : []),
    ...(absent.length > 0
      ? [{ label: "Without a result", value: String(absent.length), note: "see the reasons below" }]
      : []),
  ];
}
