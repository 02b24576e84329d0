import type { TopLevelSpec } from "vega-lite";
import { type Headline, type VerdictLabel } from "@pmon-bench/analysis";
import { type Content, Html, html, prose } from "./html.js";

export const SIMULATED_NOTICE = html`<div class="notice">
  <p>
    <strong>Everything in this report is simulated.</strong> It comes from pmon's model of a Xeon E5-2680, and no server
    was measured.
  </p>
</div>`;

export function figure(spec: TopLevelSpec, caption: Content): Html {
  return html`<figure>
    <figcaption>${caption}</figcaption>
    ${new Html([spec])}
  </figure>`;
}

export function tiles(headlines: readonly Headline[]): Html {
  const each = headlines.map(
    ({ label, value, note }) =>
      html`<div class="tile">
        <span class="soft">${label}</span><strong>${value}</strong><span class="soft">${note}</span>
      </div>`,
  );
  return html`<div class="tiles">${each}</div>`;
}

/** The last column of a `prose` table wraps. No cell of a `figures` table does. */
export function table(
  headings: readonly string[],
  rows: readonly (readonly Content[])[],
  kind: "figures" | "prose" = "figures",
): Html {
  const head = headings.map((heading) => html`<th scope="col">${heading}</th>`);
  const body = rows.map(
    (cells) =>
      html`<tr>
        ${cells.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="scroll">
    <table class="${kind}">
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

export function facts(rows: readonly (readonly [label: string, text: string])[]): Html {
  return html`<dl>
    ${rows.map(
      ([label, text]) =>
        html`<dt>${label}</dt>
          <dd>${prose(text)}</dd>`,
    )}
  </dl>`;
}

export function list(texts: readonly string[]): Content {
  return (
    texts.length > 0 &&
    html`<ul>
      ${texts.map((text) => html`<li>${prose(text)}</li>`)}
    </ul>`
  );
}

export function folded(summary: string, content: Content): Html {
  return html`<details>
    <summary>${summary}</summary>
    ${content}
  </details>`;
}

export function badge(label: VerdictLabel): Html {
  return html`<span class="badge ${label.replace(" ", "-")}">${label}</span>`;
}
