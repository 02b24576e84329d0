import type { TopLevelSpec } from "vega-lite";
import type { Outcome } from "../analysis/verdict/kernel-verdict.js";
import { drawChart } from "../charts/draw.js";
import { type Content, Html, html } from "./html.js";

/** A drawn chart, followed by its Vega-Lite specification for readers who want to restyle it. */
export async function figure(spec: TopLevelSpec, caption: Content): Promise<Html> {
  const json = JSON.stringify(spec).replaceAll("<", "\\u003c");
  const script = new Html(`<script type="application/json" class="vega-lite">${json}</script>`);
  return html`<figure>
    <figcaption>${caption}</figcaption>
    <div class="chart">${new Html(await drawChart(spec))}</div>
    ${script}
  </figure>`;
}

export function table(headings: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const head = headings.map((heading) => html`<th scope="col">${heading}</th>`);
  const body = rows.map(
    (cells) =>
      html`<tr>
        ${cells.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="scroll">
    <table>
      <thead>
        <tr>
          ${head}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>
  </div>`;
}

export function folded(summary: string, content: Content): Html {
  return html`<details>
    <summary>${summary}</summary>
    ${content}
  </details>`;
}

export function section(title: string, content: Content): Html {
  return html`<section>
    <h2>${title}</h2>
    ${content}
  </section>`;
}

export function badge(outcome: Outcome): Html {
  return html`<span class="badge ${outcome}">${outcome}</span>`;
}
