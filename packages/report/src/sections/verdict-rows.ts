// The chart of all formulas. Each row is a disclosure, so it opens by mouse or keyboard without a script.
import { QUANTITIES, plural, unique } from "@pmon-bench/pmon-core";
import type { Deviation, Verdict, VerdictLabel } from "@pmon-bench/analysis";
import { errorChart } from "../charts/error-chart.js";
import { formatDeviation, isOffScale } from "../charts/error-scale.js";
import { ERROR_AXIS, errorStrip } from "../charts/error-strip.js";
import { type Content, Html, html, prose } from "../page/html.js";
import { badge } from "../page/parts.js";
import type { ListedVerdict, VerdictGroup } from "./verdict-groups.js";

const MEANINGS: Partial<Record<VerdictLabel, string>> = {
  fail: "refuted by this run",
  inconclusive: "neither proved nor refuted",
  pass: "within tolerance of a known value",
  consistent: "tested only by an ordering or an identity, which is no proof",
  "in bounds": "tested only against bounds, which is no proof",
};

/** What stands in the place of the plot, where a point at 0 would read as a perfect result. */
function whyNoFigure({ verdict, cause, comparisons }: Verdict): string {
  if (cause) return cause.text;
  if (verdict !== "pass") return "No test decided it.";
  return `Holds: ${unique(comparisons.map(({ test }) => test)).join(", ")}`;
}

function result(verdict: Verdict): Content {
  const { deviation, suspect } = verdict;
  if (!deviation)
    return html`<span class="plot soft words">${prose(whyNoFigure(verdict))}</span>
      <span class="error soft">no error figure</span>`;
  const notes = [isOffScale(deviation.value) && "off the scale", suspect && "the expectation is suspect"];
  return html`<span class="plot role-mark">${errorStrip(deviation)}</span>
    <span class="error">${[formatDeviation(deviation), ...notes].filter(Boolean).join(", ")}</span>`;
}

function row({ verdict, id }: ListedVerdict, label: VerdictLabel, details: Content, isOpen: boolean): Html {
  const { metric, quantity, strength } = verdict;
  const title = quantity !== "none" && html`<span class="soft">${QUANTITIES[quantity].title}</span>`;
  return html`<details class="formula" ${isOpen && "open"}>
    <summary class="row ${verdict.verdict} ${strength !== "exact" && "weak"}">
      <span class="what">${metric} ${title}</span> ${result(verdict)}
    </summary>
    <div class="evidence" id="${id}">
      <h3>${metric} ${badge(label)}</h3>
      ${details}
    </div>
  </details>`;
}

function footnote(verdicts: readonly Verdict[]): Content {
  const has = (basis: Deviation["basis"]): boolean => verdicts.some(({ deviation }) => deviation?.basis === basis);
  const notes = [
    has("control") && "A control should cause none of the quantity, so its error is a share of its work.",
    has("share") && "A share's error is in percentage points.",
    has("range") && "An occupancy is known only as a range, so it is placed against the middle of that.",
    verdicts.some(({ deviation, strength }) => deviation && strength !== "exact") &&
      "A hollow dot comes from an identity, whose two sides could both be wrong.",
  ].filter(Boolean);
  return notes.length > 0 && html`<p class="soft key">${notes.join(" ")}</p>`;
}

export function verdictRows(
  groups: readonly VerdictGroup[],
  isSimulated: boolean,
  detailsOf: (listed: ListedVerdict) => Content,
): Html {
  const verdicts = groups.flatMap(({ members }) => members.map(({ verdict }) => verdict));
  const rows = groups.map(({ label, id, members }) => [
    html`<h3 id="${id}">${badge(label)} ${plural(members.length, "formula")}, ${MEANINGS[label]}</h3>`,
    members.map((listed) => row(listed, label, detailsOf(listed), verdicts.length === 1)),
  ]);
  return html`<p class="soft key">
      A dot is a formula's error in the test that decided its verdict, a line its 95% confidence interval, and a green
      band what that test allows. Open a row for the formula and its evidence.
    </p>
    ${new Html([errorChart(verdicts)])}
    <div class="formulas">
      <div class="row axis">
        <span class="what">${isSimulated && html`<strong>SIMULATED</strong>`}</span>
        <span class="plot">${ERROR_AXIS}</span> <span class="error">Error (%), log scale</span>
      </div>
      ${rows}
    </div>
    ${footnote(verdicts)}`;
}
