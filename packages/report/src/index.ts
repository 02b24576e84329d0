import type { Run, Step } from "@pmon-bench/pmon-core";
import { bandwidthSets, latencySteps } from "./analysis/findings.js";
import { STYLE, TOOLTIP_SCRIPT } from "./page/assets.js";
import { type Content, Html, html, prose } from "./page/html.js";
import { section } from "./page/parts.js";
import { bandwidthSection } from "./sections/bandwidth.js";
import { coreToCoreSection } from "./sections/core-to-core.js";
import { countersSection } from "./sections/counters.js";
import { dmaSection } from "./sections/dma.js";
import { latencySection } from "./sections/latency.js";
import { loadedSection, mixesSection, parallelismSection } from "./sections/loaded.js";
import { methodSection } from "./sections/method.js";
import { numaSection } from "./sections/numa.js";
import { overview } from "./sections/overview.js";
import { recordingSection } from "./sections/recording.js";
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

/** For the steps that have a section each. */
async function stepSection(step: Step, run: Run, titled: (title: string) => string): Promise<Content> {
  switch (step.type) {
    case "numa":
      return section(titled("NUMA"), await numaSection(step, run));
    case "mixes":
      return section(titled("Peak bandwidth by mix"), await mixesSection(step, run));
    case "loaded-latency":
      return section(titled("Loaded latency"), await loadedSection(step, run));
    case "parallelism":
      return section(titled("Memory-level parallelism"), await parallelismSection(step, run));
    case "core-to-core":
      return section(titled("Cache to cache"), await coreToCoreSection(step, run));
    case "dma":
      return section(titled("DMA"), await dmaSection(step, run));
    case "recording":
      return section("Recording", await recordingSection(step));
    case "counters":
      return countersSection(titled("Counters"), step);
    case "skipped":
      return html`<p class="soft skipped">Skipped (${step.measure}): ${prose(step.reason)}</p>`;
    default:
      return undefined;
  }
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
  for (const step of run.steps) sections.push(await stepSection(step, run, (title) => titled(title, step.experiment)));
  sections.push(await validationSection(run), methodSection(run));
  return html`<!doctype html>
    <html lang="en">
      <head>
        ${HEAD}
        <title>${run.source === "simulated" && "Simulated: "}${run.host.name ?? "Memory system"} · pmon-bench</title>
      </head>
      <body>
        <main>${sections}</main>
        ${TOOLTIP}
      </body>
    </html> `.markup;
}
