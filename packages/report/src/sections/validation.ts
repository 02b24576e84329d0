import { type FormulaSamples, type Run, groupBy, plural, unique, withoutPassLabels } from "@pmon-bench/pmon-core";
import {
  TERM_HEADINGS,
  type KernelVerdict,
  type Verdict,
  checksOf,
  evidenceOf,
  formatSlope,
  formatSlopes,
  labelOfVerdict,
  termRows,
  verdictsOf,
} from "@pmon-bench/analysis";
import { levelChart, verdictChart } from "../charts/verdict-chart.js";
import { type Content, html, prose } from "../page/html.js";
import { badge, figure, folded, table } from "../page/parts.js";
import { type VerdictGroup, verdictGroups } from "./verdict-groups.js";
import { verdictRows } from "./verdict-rows.js";

/** The table has every fit. Charts go to those that decided the verdict, and a pass needs only one. */
const MOST_CHARTS = { pass: 1, fail: 4, inconclusive: 2, unsupported: 0 };
/** A longer list of untested formulas is folded. */
const MOST_UNFOLDED = 8;

/** Charts show each kernel's sum over the sockets, and a single socket only if it fails and the sum does not. */
function chartedKernels({ kernels, verdict: outcome, deviation }: Verdict): Verdict["kernels"] {
  const informative = kernels.filter(({ kernel, socket, verdict, points }) => {
    const sum = kernels.find((other) => other.kernel === kernel && other.socket === null);
    return points.length > 0 && (socket === null || !sum || (verdict === "fail" && sum.verdict !== "fail"));
  });
  const rank = ({ kernel, verdict }: KernelVerdict): number =>
    verdict !== outcome ? 2 : kernel === deviation?.test ? 0 : 1;
  return informative.toSorted((a, b) => rank(a) - rank(b)).slice(0, MOST_CHARTS[outcome]);
}

function keyOf({ recorded }: FormulaSamples, { comparisons }: Verdict): string {
  if (comparisons.length > 0)
    return "The kernels hold the quantity at known values, and green bars hold what is allowed at each.";
  return `Each point is one ${recorded ? "recorded run" : "sample"}. The dashed line is the fit, and the green wedge holds the allowed slopes.`;
}

function evidence(check: FormulaSamples, verdict: Verdict): Content {
  const figures = chartedKernels(verdict).map((kernelVerdict) => {
    const { kernel, socket, control, fit, allowed } = kernelVerdict;
    const isSweep = verdict.comparisons.length > 0;
    const slopes = fit && `: slope ${formatSlope(fit.slope)}${isSweep ? "" : `, allowed ${formatSlopes(allowed)}`}`;
    const caption = html`${kernel}${socket !== null && `, socket ${socket}`}${control && ", a control"}${slopes}
    ${badge(labelOfVerdict({ ...verdict, verdict: kernelVerdict.verdict }))}`;
    return figure(isSweep ? levelChart(kernelVerdict, verdict, check) : verdictChart(kernelVerdict, check), caption);
  });
  const charts =
    figures.length > 0 &&
    html`<p class="soft key">${keyOf(check, verdict)}</p>
      <div class="pair">${figures}</div>`;
  const { headings, rows } = evidenceOf(verdict, check);
  const terms = termRows(check);
  return [
    html`<p class="soft">
      The formula is <code>${withoutPassLabels(check.metric.formula)}</code>. ${check.metric.caveat}
    </p>`,
    charts,
    folded(verdict.comparisons.length > 0 ? "Values and allowed ranges" : "Fits and expected traffic", [
      table(headings, rows),
      terms.length > 0 && table(TERM_HEADINGS, terms),
    ]),
  ];
}

function untested({ id, members }: VerdictGroup, isOpen: boolean): Content {
  const reasons = [...groupBy(members, ({ verdict }) => verdict.reason)].map(
    ([reason, alike]) =>
      html`<li>
        ${unique(alike.map(({ verdict }) => verdict.metric)).join(", ")}: <span class="soft">${prose(reason)}</span>
      </li>`,
  );
  return html`<details class="untested" ${isOpen && "open"}>
    <summary>${badge("unsupported")} ${plural(members.length, "formula")} could not be tested</summary>
    <ul id="${id}">
      ${reasons}
    </ul>
  </details>`;
}

export function validationSection(run: Run): Content {
  const groups = verdictGroups(verdictsOf(run));
  if (groups.length === 0) return undefined;
  const tested = groups.filter(({ label }) => label !== "unsupported");
  const unsupported = groups.find(({ label }) => label === "unsupported");
  const checks = checksOf(run);
  return [
    tested.length > 0 &&
      verdictRows(tested, run.source === "simulated", ({ verdict, index }) => {
        // The checks' verdicts come first. Those on a recording's declared traffic follow, and have no samples.
        const check = checks[index];
        return [html`<p>${prose(verdict.reason)}</p>`, check && "metric" in check && evidence(check, verdict)];
      }),
    unsupported && untested(unsupported, tested.length === 0 || unsupported.members.length <= MOST_UNFOLDED),
  ];
}
