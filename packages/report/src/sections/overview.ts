import { type Run, formatSize, formatTopology } from "@pmon-bench/pmon-core";
import { type Verdict, failuresOf, headlinesOf } from "@pmon-bench/analysis";
import { type Html, html, prose } from "../page/html.js";
import { SIMULATED_NOTICE, tiles } from "../page/parts.js";
import { failureNotice } from "./failures.js";
import { healthCard, healthLine } from "./health.js";
import { trustCard, trustLine } from "./trust.js";

/** The first screen: which machine, what it delivers, which metrics hold, and what looks wrong. */
export function overview(run: Run, verdicts: readonly Verdict[]): Html {
  const { name, processor, topology, memoryBytes } = run.host;
  const summary = [processor.name, formatTopology(topology), memoryBytes !== null && formatSize(memoryBytes)]
    .filter(Boolean)
    .join(" · ");
  const skipped = run.steps.map(
    (step) =>
      step.type === "skipped" && html`<p class="soft skipped">Skipped (${step.measure}): ${prose(step.reason)}</p>`,
  );
  return html`<header>
    <p class="soft">pmon-bench · ${run.source} · ${run.startedAt.slice(0, 16).replace("T", " ")} UTC</p>
    <h1>Memory system of ${name ?? (run.source === "imported" ? "a recorded host" : "an unnamed host")}</h1>
    <p class="soft">${summary}</p>
    ${run.source === "simulated" && SIMULATED_NOTICE}
    ${failureNotice("This run is incomplete. These measurements failed, and no figure includes them.", failuresOf(run))}
    ${healthLine(run)} ${trustLine(verdicts)} ${tiles(headlinesOf(run))}
    <div class="cards">${healthCard(run)}${trustCard(run, verdicts)}</div>
    ${skipped}
  </header>`;
}
