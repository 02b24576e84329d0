import type { TopLevelSpec } from "vega-lite";
import { LINKS_SCRIPT, TOOLTIP_SCRIPT } from "../../dist/browser-scripts.js";
import { drawChart } from "../charts/draw.js";
import { narrowFormOf } from "../charts/theme.js";
import { type Content, Html, html, jsonScript } from "./html.js";
import { STYLE } from "./style.js";

export interface Chart {
  /** The title of the chart's section, which also names its exported files. */
  title: string;
  spec: TopLevelSpec;
  svg: string;
}

export interface Page {
  html: string;
  charts: Chart[];
}

export interface Section {
  title: string;
  content: Content;
}

const GENERATOR = '<meta name="generator" content="pmon-bench">';
const HEAD = new Html(`<meta charset="utf-8">
${GENERATOR}
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<style>${STYLE}</style>`);
const SCRIPTS = new Html(`<div id="tip" hidden></div><script>${TOOLTIP_SCRIPT}${LINKS_SCRIPT}</script>`);
/** This label is part of the chart, so that it stays when the chart is exported or cut out. */
const SIMULATED = { text: "SIMULATED", anchor: "end", color: "#d55e00", fontSize: 13, fontWeight: 700 } as const;

export function isReport(text: string): boolean {
  return text.startsWith("<!doctype html>") && text.includes(GENERATOR);
}

/** One page that needs no network. Each chart is followed by its Vega-Lite specification. */
export async function drawPage(
  title: string,
  isSimulated: boolean,
  header: Html,
  sections: readonly Section[],
): Promise<Page> {
  const charts: Chart[] = [];
  const draw = async ({ parts }: Html, heading = ""): Promise<string> => {
    const drawn = [];
    for (const part of parts) {
      if (typeof part === "string") {
        drawn.push(part);
        continue;
      }
      const spec = isSimulated ? { ...part, title: SIMULATED } : part;
      const id = `chart-${charts.length + 1}`;
      const svg = await drawChart(spec, id);
      charts.push({ title: heading, spec, svg });
      const narrow = narrowFormOf(spec);
      if (narrow) drawn.push(`<div class="chart both">${svg}${await drawChart(narrow, `${id}-narrow`)}</div>`);
      else if (!spec.usermeta?.exportOnly) drawn.push(`<div class="chart">${svg}</div>`);
      drawn.push(jsonScript("vega-lite", spec));
    }
    return drawn.join("");
  };
  const body = [];
  for (const [index, { title: heading, content }] of sections.entries())
    body.push(
      await draw(
        html`<section id="part-${index + 1}">
          <h2>${heading}</h2>
          ${content}
        </section>`,
        heading,
      ),
    );
  const links = sections.map(({ title: heading }, index) => html`<a href="#part-${index + 1}">${heading}</a>`);
  const page = html`<!doctype html>
    <html lang="en">
      <head>
        ${HEAD}
        <title>${isSimulated && "Simulated: "}${title} · pmon-bench</title>
      </head>
      <body>
        <main>${header}${links.length > 3 && html`<nav>${links}</nav>`}${new Html(body)}</main>
        ${SCRIPTS}
      </body>
    </html> `;
  return { html: await draw(page), charts };
}
