import { type Run, formatSize, formatTopology, groupBy, uncoreHeadline, unique } from "@pmon-bench/pmon-core";
import {
  type Verdict,
  type VerdictLabel,
  cautionsOf,
  failuresOf,
  findingsOf,
  headlinesOf,
  labelOfVerdict,
} from "@pmon-bench/analysis";
import { type Content, type Html, html, prose } from "../page/html.js";
import { SIMULATED_NOTICE, badge, folded, tiles } from "../page/parts.js";
import { failureNotice } from "./failures.js";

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

function trouble(run: Run): Html {
  const list = (texts: readonly string[]): Content =>
    html`<ul>
      ${texts.map((text) => html`<li>${prose(text)}</li>`)}
    </ul>`;
  const findings = findingsOf(run).map(({ text }) => text);
  const cautions = [
    ...cautionsOf(run),
    ...run.steps.flatMap((step) =>
      step.type === "recording" || step.type === "validation" ? (step.warnings ?? []) : [],
    ),
  ];
  const shown = Math.max(1, 3 - findings.length);
  return html`<div class="card">
    <h2>What looks wrong?</h2>
    ${findings.length > 0 ? list(findings) : html`<p>Nothing in this run's data points to a hardware problem.</p>`}
    ${cautions.length > 0 && html`<div class="soft">${list(cautions.slice(0, shown))}</div>`}
    ${cautions.length > shown && folded(`${cautions.length - shown} more to keep in mind`, list(cautions.slice(shown)))}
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
    ${tiles(headlinesOf(run))}
    <div class="cards">${trust(run, verdicts)}${trouble(run)}</div>
    ${skipped}
  </header>`;
}
