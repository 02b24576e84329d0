import { type Run, formatSize, formatTopology, groupBy, uncoreHeadline, unique } from "@pmon-bench/pmon-core";
import { type Verdict, type VerdictLabel, failuresOf, headlinesOf, labelOfVerdict } from "@pmon-bench/analysis";
import { type Html, html, prose } from "../page/html.js";
import { SIMULATED_NOTICE, badge, tiles } from "../page/parts.js";
import { failureNotice } from "./failures.js";
import { healthCard, healthLine } from "./health.js";

const ORDER: VerdictLabel[] = ["fail", "inconclusive", "pass", "consistent", "in bounds", "unsupported"];
const MOST_NAMES = 6;

function trust({ host }: Run, verdicts: readonly Verdict[]): Html {
  const byOutcome = groupBy(verdicts, labelOfVerdict);
  const rows = ORDER.map((outcome) => {
    const names = unique((byOutcome.get(outcome) ?? []).map(({ metric }) => metric));
    // Each name is an inline block, so a formula wraps only if it is wider than the whole card.
    const shown = names
      .slice(0, MOST_NAMES)
      .map((name, index, all) => html`<span class="name">${name}${index < all.length - 1 && ","}</span> `);
    const more = names.length > MOST_NAMES && `and ${names.length - MOST_NAMES} more`;
    return (
      names.length > 0 &&
      html`<dt>${badge(outcome)}</dt>
        <dd>${shown}${more}</dd>`
    );
  });
  const hasWeak = byOutcome.has("consistent") || byOutcome.has("in bounds");
  const { available, detail, remedy } = host.uncore;
  return html`<div class="card">
    <h2>Which metrics can I trust?</h2>
    ${verdicts.length > 0 ? html`<dl>${rows}</dl>` : html`<p class="soft">None was tested.</p>`}
    ${hasWeak && html`<p class="soft">Only a pass is proof. The dashed verdicts rest on relations or bounds.</p>`}
    ${!available && html`<p class="soft"><strong>${uncoreHeadline(host)}</strong> ${prose(detail)} ${prose(remedy ?? "")}</p>`}
  </div>`;
}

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
    ${healthLine(run)} ${tiles(headlinesOf(run))}
    <div class="cards">${healthCard(run)}${trust(run, verdicts)}</div>
    ${skipped}
  </header>`;
}
