import { type Run, elementAt, formatNumber } from "@pmon-bench/pmon-core";
import { type Curve, answerQuestion, capacityCurvesOf, describeAnswer } from "@pmon-bench/analysis";
import { type Content, Html, html, jsonScript } from "../page/html.js";
import { folded, table } from "../page/parts.js";

/** As multiples of the idle latency. */
const BUDGETS = [1.1, 1.25, 1.5, 2, 3];

/** It runs the very functions that `pmon plan` does. */
const SCRIPT = `<script>{
const answerQuestion = ${answerQuestion.toString()};
const describeAnswer = ${describeAnswer.toString()};
const form = document.getElementById("planner");
const curves = JSON.parse(document.querySelector(".curves").textContent);
const read = (name, scale) => (form[name].value === "" ? undefined : form[name].valueAsNumber * scale);
const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
form.hidden = false;
form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("input", () => {
  const question = { latencyNs: read("latency", 1), readShare: read("readShare", 0.01), demand: read("demand", 1e9), totalDemand: read("total", 1e9), growth: read("growth", 0.01) };
  const wrong = form.querySelector("input:invalid");
  const rows = describeAnswer(wrong ? { refusal: wrong.parentNode.firstChild.textContent.trim() + ": " + wrong.validationMessage } : answerQuestion(curves, question));
  document.getElementById("answer").replaceChildren(...rows.flatMap(([label, text]) => [element("dt", label), element("dd", text)]));
});
}</script>`;

function budgetTable(curves: readonly Curve[], idleNs: number): Content {
  const rows = BUDGETS.map((factor) => Math.round(factor * idleNs)).map((latencyNs) => [
    `${latencyNs} ns`,
    ...curves.map(({ readShare }) =>
      elementAt(describeAnswer(answerQuestion(curves, { readShare, latencyNs })), 0)[1].replace(/, [a-z].*/, ""),
    ),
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
        How much bandwidth can be used before a load, which takes ${formatNumber(idleNs)} ns when idle, takes longer
        than your budget?
      </p>
      <form id="planner" hidden>
        ${field("Latency budget (ns)", "latency", question.latencyNs)}
        ${field("Reads (%)", "readShare", Math.round(100 * question.readShare))}
        ${field("One instance (GB/s)", "demand")} ${field("All instances (GB/s)", "total")}
        ${field("Growth (% a year)", "growth")}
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
    new Html(jsonScript("curves", curves) + SCRIPT),
  ];
}
