// The parts of the first screen that say whether the server is healthy.
import type { Run } from "@pmon-bench/pmon-core";
import { cautionsOf, compareWithPublished, findingsOf, healthOf } from "@pmon-bench/analysis";
import { type Html, html, prose } from "../page/html.js";
import { folded, list } from "../page/parts.js";

export function healthLine(run: Run): Html {
  const { outcome, text } = healthOf(run);
  return html`<p class="health ${outcome}">${text}</p>`;
}

export function healthCard(run: Run): Html {
  const { outcome, text, peersText, peak, causes } = compareWithPublished(run);
  const findings = findingsOf(run).flatMap(({ kind, text: finding }) =>
    kind === "below-peak" || kind === "above-peak" ? [] : finding,
  );
  const cautions = [
    ...cautionsOf(run),
    ...run.steps.flatMap((step) => (step.type === "recording" ? step.warnings : [])),
  ];
  const shown = outcome === "low" || findings.length > 0 ? 1 : 2;
  const suspects = causes.map((cause) => cause.slice(0, cause.indexOf(":"))).join("; ");
  return html`<div class="card">
    <h2>Is this server normal?</h2>
    ${list(findings)}
    <p>${prose(text)}</p>
    ${peak && html`<p class="soft">${peersText}</p>`}
    ${causes.length > 0 && folded(`Check in this order: ${suspects}`, list(causes))}
    <div class="soft">${list(cautions.slice(0, shown))}</div>
    ${cautions.length > shown && folded(`${cautions.length - shown} more to keep in mind`, list(cautions.slice(shown)))}
  </div>`;
}
