import { formatNumber, plural, unique } from "@pmon-bench/pmon-core";
import { quantile } from "simple-statistics";
import {
  type Comparison,
  type Distribution,
  FEWEST_FOR_OUTLIERS,
  type Fleet,
  type Group,
  attentionTables,
  describeComparison,
  describeSources,
  differenceTable,
  fleetHeadlines,
} from "@pmon-bench/analysis";
import { changeChart, distributionChart } from "./charts/fleet-charts.js";
import { type Content, html, prose } from "./page/html.js";
import { type Page, drawPage } from "./page/page.js";
import { SIMULATED_NOTICE, figure, folded, table, tiles } from "./page/parts.js";

// However large the fleet, the page stays short. The exported CSV has everything.
const MOST = { rows: 15, comparisons: 4, groups: 6, charts: 4, columns: 5 };
const LEADING = [/^triad, all cores$/, /^load, all cores$/, /^Memory latency, tlb/, /^dma-to-host/];

function shortened(headings: readonly string[], rows: readonly string[][]): Content {
  const tableOf = (some: readonly string[][]): Content =>
    table(
      headings,
      some.map((row) => row.map(prose)),
      "prose",
    );
  return [
    tableOf(rows.slice(0, MOST.rows)),
    rows.length > MOST.rows && folded(`${rows.length - MOST.rows} more`, tableOf(rows.slice(MOST.rows))),
  ];
}

function comparisonSection(comparison: Comparison): Content {
  const { headings, rows } = differenceTable(comparison);
  return [
    html`<p>${describeComparison(comparison)}</p>`,
    comparison.differences.some(({ change }) => change !== null) &&
      figure(changeChart(comparison), "Grey bands are the changes that noise alone could give."),
    folded("Figures", table(headings, rows)),
  ];
}

function groupSection({ runs, distributions, outliers }: Group, isCharted: boolean): Content {
  const measured = distributions.filter(({ unit }) => unit === "GB/s" || unit === "ns");
  const leading = unique([
    ...LEADING.flatMap((pattern) => measured.find(({ name }) => pattern.test(name)) ?? []),
    ...measured,
  ]);
  const at = ({ values }: Distribution, share: number): string =>
    formatNumber(
      quantile(
        values.map(({ value }) => value),
        share,
      ),
    );
  const charts = leading
    .slice(0, isCharted && runs.length >= FEWEST_FOR_OUTLIERS ? MOST.charts : 0)
    .map((distribution) => {
      const odd = new Set(
        outliers.flatMap(({ label, figures }) => (figures.some(({ name }) => name === distribution.name) ? label : [])),
      );
      return figure(
        distributionChart(distribution, odd),
        `${distribution.name}: the median is ${formatNumber(distribution.median)} ${distribution.unit}, from ${at(distribution, 0)} to ${at(distribution, 1)}${odd.size > 0 ? `, with ${plural(odd.size, "outlier")} in orange` : ""}.`,
      );
    });
  const columns = leading.slice(0, MOST.columns);
  const cellsOf = ({ figures }: (typeof runs)[number]): string[] =>
    columns.map(
      ({ name }) =>
        figures.filter((candidate) => candidate.name === name).map(({ value }) => formatNumber(value))[0] ??
        "not measured",
    );
  const verdict =
    runs.length < FEWEST_FOR_OUTLIERS
      ? "too few to tell outliers"
      : `of which ${outliers.length} ${outliers.length === 1 ? "is" : "are"} clearly worse than the others`;
  return [
    html`<p>${plural(runs.length, "run")}, ${verdict}.</p>`,
    html`<div class="pair">${charts}</div>`,
    folded(
      "All figures",
      table(
        ["Figure", "Runs", "Lowest", "5%", "Median", "95%", "Highest"],
        distributions.map((distribution) => [
          `${distribution.name}${distribution.unit && ` (${distribution.unit})`}`,
          distribution.values.length,
          ...[0, 0.05, 0.5, 0.95, 1].map((share) => at(distribution, share)),
        ]),
      ),
    ),
    folded(
      "All runs",
      table(
        ["Server", ...columns.map(({ name, unit }) => `${name} (${unit})`)],
        runs.map((run) => [run.label, ...cellsOf(run)]),
      ),
    ),
  ];
}

export function drawFleet(fleet: Fleet): Promise<Page> {
  const { groups, comparisons, baseline, source, threshold } = fleet;
  const title = groups.flatMap(({ runs }) => runs).length < FEWEST_FOR_OUTLIERS && baseline ? "Runs compared" : "Fleet";
  const header = html`<header>
    <p class="soft">pmon-bench · ${describeSources(fleet)}</p>
    <h1>${title}</h1>
    ${source === "simulated" && SIMULATED_NOTICE} ${tiles(fleetHeadlines(fleet))}
  </header>`;
  const shown =
    comparisons.length <= MOST.comparisons
      ? comparisons
      : comparisons.filter(({ outcome }) => outcome === "regression").slice(0, MOST.comparisons);
  const method = html`<p class="soft">
    A regression is a loss of more than ${formatNumber(100 * threshold)}% that noise cannot explain. Noise is estimated
    from both runs' samples, and from how unevenly the figures changed. An outlier is worse than the median of servers
    with the same processors by the same threshold, and lies far outside their scatter.
  </p>`;
  return drawPage(title, source === "simulated", header, [
    ...attentionTables(fleet).map(({ title: heading, headings, rows }) => ({
      title: heading,
      content: shortened(headings, rows),
    })),
    ...shown.map((comparison) => ({
      title: `${comparison.label}: each figure's change`,
      content: comparisonSection(comparison),
    })),
    ...groups.map((group, index) => ({ title: group.hardware, content: groupSection(group, index < MOST.groups) })),
    { title: "Method", content: method },
  ]);
}
