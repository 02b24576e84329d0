// The first screen's answer to which metrics can be trusted. Whatever it leaves out is one link away.
import { BASIC_QUANTITIES, QUANTITIES, type Run, groupBy, plural, sumOf, uncoreHeadline } from "@pmon-bench/pmon-core";
import type { Verdict, VerdictLabel } from "@pmon-bench/analysis";
import { formatDeviation } from "../charts/error-scale.js";
import { type Content, type Html, html, prose } from "../page/html.js";
import { badge, folded, list } from "../page/parts.js";
import { type ListedVerdict, type VerdictGroup, verdictGroups } from "./verdict-groups.js";

const MOST_NAMES = 4;

const WEAK = "held under a weaker test that is no proof";
const OUTCOMES: Record<VerdictLabel, string> = {
  fail: "failed",
  inconclusive: "stayed inconclusive",
  pass: "passed",
  consistent: WEAK,
  "in bounds": WEAK,
  unsupported: "could not be tested",
};

const link = (id: string, text: Content): Html => html`<a href="#${id}">${text}</a>`;

/** Each item is an inline block, so a formula wraps only if it is wider than the whole card. */
function listOf(items: readonly Content[]): Content {
  return items.map((item, index) => html`<span class="name">${item}${index < items.length - 1 && ","}</span> `);
}

function lead(groups: readonly VerdictGroup[], total: number): Content {
  const outcomes = [...groupBy(groups, ({ label }) => OUTCOMES[label])];
  const counts = outcomes.map(([outcome, alike], index) => {
    const count = sumOf(alike, ({ members }) => members.length);
    const subject = count < total ? count : total === 1 ? "The one formula" : `All ${total} formulas`;
    const [{ id, label }] = alike;
    const text = `${subject} ${outcome}`;
    return [
      index === 0 ? "" : index === outcomes.length - 1 ? " and " : ", ",
      link(id, label === "fail" || label === "pass" ? html`<strong>${text}</strong>` : text),
    ];
  });
  if (outcomes.length === 1) return html`<p>${counts}.</p>`;
  const hasFailures = groups.some(({ label }) => label === "fail");
  return html`<p>Of ${total} formulas, ${!hasFailures && "none failed, "}${counts}.</p>`;
}

function named({ verdict: { metric, verdict, deviation }, id }: ListedVerdict): Content {
  return [link(id, metric), verdict === "fail" && deviation && ` (${formatDeviation(deviation)})`];
}

/** One fault fails many formulas alike. So each quantity gets a name before any gets two, and the basic ones lead. */
function mostTelling(members: readonly ListedVerdict[]): ListedVerdict[] {
  const ranked = [...groupBy(members, ({ verdict }) => verdict.quantity)].flatMap(([quantity, alike]) =>
    alike.map((listed, index) => ({ listed, rank: 2 * index + Number(!BASIC_QUANTITIES.includes(quantity)) })),
  );
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, MOST_NAMES)
    .map(({ listed }) => listed);
}

/** A quantity stands for its formulas only if none of them is in doubt. Otherwise the one to use is named. */
function mainQuantities(passed: readonly ListedVerdict[], verdicts: readonly Verdict[]): Content[] {
  const byQuantity = groupBy(passed, ({ verdict }) => verdict.quantity);
  return BASIC_QUANTITIES.flatMap((quantity) => {
    const [first] = byQuantity.get(quantity) ?? [];
    if (!first) return [];
    const isInDoubt = verdicts.some(
      (other) => other.quantity === quantity && (other.verdict === "fail" || other.verdict === "inconclusive"),
    );
    return html`${link(first.id, QUANTITIES[quantity].title)}${isInDoubt && ` (use ${first.verdict.metric})`}`;
  });
}

function line({ label, id, members }: VerdictGroup, verdicts: readonly Verdict[]): Html {
  const isCut = members.length > MOST_NAMES;
  const main = isCut && label === "pass" ? mainQuantities(members, verdicts) : [];
  const items = main.length > 0 ? main : mostTelling(members).map(named);
  return html`<p>
    ${badge(label)} ${listOf(items)}
    ${isCut && html`<span class="name soft">${link(id, `(see all ${members.length})`)}</span>`}
  </p>`;
}

function answer(verdicts: readonly Verdict[]): Content {
  const groups = verdictGroups(verdicts);
  // In a long run only failures and passes are named, and the lead's links reach the rest.
  const shown = groups.filter(
    ({ label }) => label === "fail" || label === "pass" || (label !== "unsupported" && verdicts.length <= MOST_NAMES),
  );
  return [lead(groups, verdicts.length), shown.map((group) => line(group, verdicts))];
}

/** Where the cards are stacked, the trust card lies below the first screen, so this stands at the top. */
export function trustLine(verdicts: readonly Verdict[]): Html {
  return html`<div class="trust-line">
    ${verdicts.length > 0 ? lead(verdictGroups(verdicts), verdicts.length) : html`<p>No counter formula was tested.</p>`}
  </div>`;
}

export function trustCard({ host, steps }: Run, verdicts: readonly Verdict[]): Html {
  const { available, detail, remedy } = host.uncore;
  const isBenchmarkOutput = steps.length > 0 && steps.every(({ type }) => type === "benchmark");
  const content = isBenchmarkOutput
    ? html`<p>
        This file holds a benchmark's results and no counters, so none was tested. Run <code>pmon validate</code> on the
        server to test them.
      </p>`
    : [
        verdicts.length > 0 ? answer(verdicts) : html`<p class="soft">None was tested.</p>`,
        !available &&
          html`<p class="soft"><strong>${uncoreHeadline(host)}</strong> ${prose(detail)} ${prose(remedy ?? "")}</p>`,
      ];
  const warnings = steps.flatMap((step) => (step.type === "validation" ? (step.warnings ?? []) : []));
  return html`<div class="card trust">
    <h2>Which metrics can I trust?</h2>
    ${content} ${warnings.length > 0 && folded(plural(warnings.length, "warning"), list(warnings))}
  </div>`;
}
