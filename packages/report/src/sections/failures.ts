import { type Failure, failureTable } from "@pmon-bench/analysis";
import { type Content, html, prose } from "../page/html.js";

/** Names what is missing from a run or from one of its sections. */
export function failureNotice(lead: string, failures: readonly Failure[]): Content {
  if (failures.length === 0) return undefined;
  const items = failureTable(failures).rows.map(
    ([measure, points, reason = ""]) => html`<li><strong>${measure}</strong> (${points}): ${prose(reason)}</li>`,
  );
  return html`<div class="notice failed">
    <p><strong>${lead}</strong></p>
    <ul>
      ${items}
    </ul>
  </div>`;
}
