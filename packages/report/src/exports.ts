// A report's contents for other programs.
import { type Run, formatTopology } from "@pmon-bench/pmon-core";
import {
  type Fleet,
  type Headline,
  type Table,
  attentionTables,
  cautionsOf,
  compareWithPublished,
  describeSources,
  failureTable,
  failuresOf,
  findingsOf,
  fleetHeadlines,
  headlinesOf,
  healthOf,
  labelOfVerdict,
  verdictsOf,
} from "@pmon-bench/analysis";
import type { Chart } from "./page/page.js";

type Row = Record<string, unknown>;

/** A chart's data points. Only they have a `description`, which fitted lines and bands lack. */
export function csvRowsOf({ spec }: Chart): Row[] {
  const layers = [spec, ...("layer" in spec ? spec.layer : [])];
  return layers
    .flatMap(({ data }) => (data && "values" in data ? (data.values as Row[]) : []))
    .filter((row) => "description" in row);
}

const escape = (text: string): string => text.replace(/\s+/g, " ").replace(/[\\`*_[\]<>|#&!~]/g, "\\$&");

function document(title: string, source: string, headlines: readonly Headline[], tables: readonly Table[]): string {
  const line = (cells: readonly string[]): string => `| ${cells.map(escape).join(" | ")} |`;
  const all = [
    {
      title: "Headline figures",
      headings: ["What", "Figure", "Note"],
      rows: headlines.map(({ label, value, note }) => [label, value, note]),
    },
    ...tables,
  ];
  const parts = all
    .filter(({ rows }) => rows.length > 0)
    .map((table) =>
      [
        `## ${escape(table.title)}\n`,
        line(table.headings),
        line(table.headings.map(() => "---")),
        ...table.rows.map(line),
      ].join("\n"),
    );
  return `${[`# ${escape(title)}`, escape(source), ...parts].join("\n\n")}\n`;
}

export function summarizeInMarkdown(run: Run): string {
  const { name, processor, topology } = run.host;
  const source = [`All figures are ${run.source}`, run.startedAt.slice(0, 10), processor.name, formatTopology(topology)]
    .filter(Boolean)
    .join(" · ");
  return document(`Memory system of ${name ?? "an unnamed host"}`, source, headlinesOf(run), [
    {
      title: "Health",
      headings: ["Verdict", "Bandwidth"],
      rows: [[healthOf(run).text, compareWithPublished(run).text]],
    },
    failureTable(failuresOf(run)),
    {
      title: "Metrics",
      headings: ["Metric", "Quantity", "Verdict", "Why"],
      rows: verdictsOf(run).map((verdict) => [
        verdict.metric,
        verdict.quantity,
        labelOfVerdict(verdict),
        verdict.reason,
      ]),
    },
    { title: "What looks wrong", headings: ["Finding"], rows: findingsOf(run).map(({ text }) => [text]) },
    { title: "Cautions", headings: ["Caution"], rows: cautionsOf(run).map((text) => [text]) },
  ]);
}

export function summarizeFleet(fleet: Fleet): string {
  return document(
    "Runs compared",
    `All figures are ${describeSources(fleet)}`,
    fleetHeadlines(fleet),
    attentionTables(fleet),
  );
}
