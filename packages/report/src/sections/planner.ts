import { type Run, elementAt, formatNumber } from "@pmon-bench/pmon-core";
import { type Curve, answerQuestion, capacityCurvesOf, describeAnswer, formatRateEstimate } from "@pmon-bench/analysis";
import { PLANNER_SCRIPT } from "../../dist/browser-scripts.js";
import { type Content, Html, html, jsonScript } from "../page/html.js";
import { folded, table } from "../page/parts.js";

/** The latency budgets in the table, as multiples of the idle latency. */
const BUDGETS = [1.1, 1.25, 1.5, 2, 3];

function budgetTable(curves: readonly Curve[], idleNs: number): Content {
  const rows = BUDGETS.map((factor) => Math.round(factor * idleNs)).map((latencyNs) => [
    `${latencyNs} ns`,
    ...curves.map(({ readShare }) => {
      const answer = answerQuestion(curves, { readShare, latencyNs });
      return "usable" in answer ? formatRateEstimate(answer.usable) : answer.refusal;
    }),
  ]);
  return table(["Latency budget", ...curves.map(({ readShare }) => `${Math.round(100 * readShare)}% reads`)], rows);
}

export function plannerSection(run: Run): Content {
  const { curves, scope } = capacityCurvesOf(run);
  const [first] = curves;
  if (!first) return undefined;
  const idleNs = elementAt(first.points, 0).ns.value;
  const question = { readShare: first.readShare, latencyNs: Math.round(1.5 * idleNs) };
  const field = (label: string, name: string, value: number | string = ""): Html =>
    html`<label
      >${label}<input
        name="${name}"
        type="number"
        min="0.001"
        step="any"
        value="${value}"
        ${name === "readShare" && html`max="100" required`}
    /></label>`;
  return [
    html`<p>
        The ${first.startsUnderLoad ? "latency at the lightest load" : "idle latency"} is ${formatNumber(idleNs)} ns.
        How much bandwidth can be used before the loaded latency exceeds your budget?
      </p>
      <form id="planner" hidden>
        ${field("Latency budget (ns)", "latency", question.latencyNs)}
        ${field("Reads (%)", "readShare", Math.round(100 * question.readShare))}
        ${field("One instance (GB/s)", "demand")} ${field("All instances (GB/s)", "total")}
        ${field("Growth (% per year)", "growth")}
      </form>
      <dl id="answer" aria-live="polite">
        ${describeAnswer(answerQuestion(curves, question)).map(
          ([label, text]) =>
            html`<dt>${label}</dt>
              <dd>${text}</dd>`,
        )}
      </dl>
      <p class="soft">${scope}</p>`,
    folded("Usable bandwidth by budget", budgetTable(curves, idleNs)),
    new Html(jsonScript("curves", curves) + `<script>${PLANNER_SCRIPT}</script>`),
  ];
}
