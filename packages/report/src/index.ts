import type { Run } from "@pmon-bench/pmon-core";
import { bandwidthSets, latencySteps } from "./analysis/findings.js";
import { STYLE, TOOLTIP_SCRIPT } from "./page/assets.js";
import { type Content, Html, html } from "./page/html.js";
import { bandwidthSection } from "./sections/bandwidth.js";
import { countersSection } from "./sections/counters.js";
import { latencySection } from "./sections/latency.js";
import { methodSection } from "./sections/method.js";
import { overview } from "./sections/overview.js";
import { validationSection } from "./sections/validation.js";

const GENERATOR = '<meta name="generator" content="pmon-bench">';
const HEAD = new Html(`<meta charset="utf-8">
${GENERATOR}
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<style>${STYLE}</style>`);
const TOOLTIP = new Html(`<div id="tip" hidden></div><script>${TOOLTIP_SCRIPT}</script>`);

export function isReport(text: string): boolean {
  return text.startsWith("<!doctype html>") && text.includes(GENERATOR);
}

/** One HTML page that needs no network, made from nothing but the run. */
export async function renderReport(run: Run): Promise<string> {
  const titled = (title: string, experiment: string): string =>
    run.experiments.length > 1 ? `${title} (${experiment})` : title;
  const sections: Content[] = [overview(run)];
  for (const { experiment, points } of bandwidthSets(run)) {
    sections.push(await bandwidthSection(titled("Bandwidth", experiment), points));
  }
  for (const { experiment, points } of latencySteps(run)) {
    sections.push(await latencySection(titled("Latency and cache levels", experiment), points, run.host.topology));
  }
  for (const step of run.steps) {
    if (step.type === "counters") sections.push(countersSection(titled("Counters", step.experiment), step));
  }
  sections.push(await validationSection(run), methodSection(run));
  return html`<!doctype html>
    <html lang="en">
      <head>
        ${HEAD}
        <title>${run.host.name ?? "Memory system"} · pmon-bench</title>
      </head>
      <body>
        <main>${sections}</main>
        ${TOOLTIP}
      </body>
    </html> `.markup;
}
