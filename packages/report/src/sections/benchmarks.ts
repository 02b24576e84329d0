// The sections for another benchmark's output. They have the titles and charts of pmon's own results.
import { type BenchmarkTable, type Run, formatNumber, formatRate, groupBy, unique } from "@pmon-bench/pmon-core";
import {
  benchmarkTablesOf,
  captionOf,
  conditionsOf,
  describeCounting,
  isBandwidth,
  loadsOfTable,
  nodesOf,
  tableOfBenchmark,
} from "@pmon-bench/analysis";
import { type Cell, heatMap } from "../charts/heat-map.js";
import { barChart, curveChart } from "../charts/series-charts.js";
import { type Content, html } from "../page/html.js";
import type { Section } from "../page/page.js";
import { figure, folded, table } from "../page/parts.js";

/** More series than the palette has colours cannot be told apart. The tables have all figures. */
const MOST_SERIES = 10;

const bandwidthTitle = ([first]: readonly BenchmarkTable[]): string =>
  `Bandwidth (GB/s ${first?.bytesCountedAt === "program" ? "of program bytes" : "at the memory controllers"})`;

/** Each table's name in a legend, which has its line only where nothing else tells two apart. */
function seriesOf(tables: readonly BenchmarkTable[]): { name: string; table: BenchmarkTable }[] {
  const nameOf = (one: BenchmarkTable): string =>
    [...(one.kind === "mixes" ? [one.title] : []), ...conditionsOf(one)].join(", ") || one.tool;
  const isAlike = (a: BenchmarkTable, b: BenchmarkTable): boolean =>
    a !== b && nameOf(a) === nameOf(b) && (a.kind !== "bandwidth" || a.results[0]?.name === b.results[0]?.name);
  const all = tables.map((one) => ({
    name: tables.some((other) => isAlike(one, other)) ? `${nameOf(one)} (line ${one.line})` : nameOf(one),
    table: one,
  }));
  const shown = unique(all.map(({ name }) => name)).slice(0, MOST_SERIES);
  return all.filter(({ name }) => shown.includes(name));
}

function chartCaption(tables: readonly BenchmarkTable[], shown: number): string {
  const [only, other] = tables;
  if (only && !other) return `${captionOf(only)}.`;
  return `Imported from ${only?.tool ?? ""}.${shown < tables.length ? ` The chart has the first ${shown} of ${tables.length} tables, and all are below.` : ""}`;
}

function matrixFigure(matrix: BenchmarkTable): Content {
  const { results } = matrix;
  const unit = isBandwidth(matrix) ? "GB/s" : "ns";
  const cells = nodesOf(results, "cpuNode").flatMap((row) =>
    nodesOf(results, "memoryNode").map((column): Cell => {
      const cell = results.find(({ cpuNode, memoryNode }) => cpuNode === row && memoryNode === column);
      const value = cell?.bytesPerSecond === undefined ? (cell?.nsPerLoad ?? null) : cell.bytesPerSecond / 1e9;
      return {
        row: String(row),
        column: String(column),
        value,
        ...(value === null && { absence: "left out" }),
        description: `Node ${row} to node ${column}: ${value === null ? "not in the file" : `${formatNumber(value)} ${unit}`}`,
      };
    }),
  );
  return figure(heatMap(cells, { row: "CPU node", column: "Memory node", value: unit }, 340), `${captionOf(matrix)}.`);
}

function barFigure(tables: readonly BenchmarkTable[]): Content {
  const series = seriesOf(tables);
  const marks = series.flatMap(({ name: label, table: { results } }) =>
    results.flatMap(({ name, mix, kernel, bytesPerSecond, slowestBytesPerSecond }) =>
      bytesPerSecond === undefined
        ? []
        : {
            series: label,
            x: mix && kernel === undefined && tables[0]?.kind === "mixes" ? mix.name : name,
            y: bytesPerSecond / 1e9,
            low: (slowestBytesPerSecond ?? bytesPerSecond) / 1e9,
            high: bytesPerSecond / 1e9,
            description: `${name}, ${label}: ${formatRate(bytesPerSecond)}`,
          },
    ),
  );
  const lines = marks.some(({ low, high }) => low < high)
    ? " Bars are the best repeat, and lines reach to the slowest."
    : "";
  return figure(barChart(marks, { x: null, y: bandwidthTitle(tables) }), chartCaption(tables, series.length) + lines);
}

function curveFigure(tables: readonly BenchmarkTable[]): Content {
  const series = seriesOf(tables);
  const marks = series.flatMap(({ name, table: curve }) =>
    loadsOfTable(curve).map(({ bytesPerSecond, nsPerLoad, injectDelay }) => ({
      series: name,
      x: bytesPerSecond / 1e9,
      y: nsPerLoad,
      low: nsPerLoad,
      high: nsPerLoad,
      description: `${name}, delay ${injectDelay ?? "not known"}: ${formatNumber(nsPerLoad)} ns at ${formatRate(bytesPerSecond)}`,
    })),
  );
  return (
    marks.length > 0 &&
    figure(
      curveChart(marks, { x: bandwidthTitle(tables), y: "Latency (ns per load)" }),
      `${chartCaption(tables, series.length)} Points are joined in the order of their injection delay.`,
    )
  );
}

/** Tools that count bytes differently never share a chart. */
const byTool =
  (draw: (tables: readonly BenchmarkTable[]) => Content) =>
  (tables: readonly BenchmarkTable[]): Content =>
    [...groupBy(tables, ({ tool }) => tool).values()].map(draw);

const KINDS: [BenchmarkTable["kind"], string, ((tables: readonly BenchmarkTable[]) => Content)?][] = [
  ["latency", "Idle latency"],
  ["bandwidth", "Bandwidth", byTool(barFigure)],
  ["numa", "NUMA", (tables) => html`<div class="pair">${tables.map(matrixFigure)}</div>`],
  ["mixes", "Peak bandwidth by mix", byTool(barFigure)],
  ["loaded-latency", "Loaded latency", byTool(curveFigure)],
  ["core-to-core", "Cache to cache"],
];

export function benchmarkSections(run: Run): Section[] {
  const byKind = groupBy(benchmarkTablesOf(run), ({ kind }) => kind);
  return KINDS.flatMap(([kind, title, draw]) => {
    const tables = byKind.get(kind);
    if (!tables) return [];
    const figures = tables
      .map(tableOfBenchmark)
      .map(({ title: caption, headings, rows }) => [html`<p class="soft">${caption}</p>`, table(headings, rows)]);
    const counting = describeCounting(tables).map((text) => html`<p class="soft">${text}</p>`);
    return {
      title: `${title} (imported)`,
      content: draw ? [counting, draw(tables), folded("Figures", figures)] : figures,
    };
  });
}
