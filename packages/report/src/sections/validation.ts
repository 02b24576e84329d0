import { type FormulaSamples, QUANTITIES, type Run, groupBy, isLevel, withoutPassLabels } from "@pmon-bench/pmon-core";
import {
  TERM_HEADINGS,
  type Verdict,
  checksOf,
  evidenceOf,
  formatSlope,
  formatSlopes,
  judge,
  labelOfVerdict,
  termRows,
} from "@pmon-bench/analysis";
import { levelChart, verdictChart } from "../charts/verdict-chart.js";
import { type Content, html, prose } from "../page/html.js";
import { badge, figure, folded, table } from "../page/parts.js";

/** The table has every fit. Charts go to those that decided the verdict, and a pass needs fewer. */
const MOST_CHARTS = { pass: 2, fail: 4, inconclusive: 2, unsupported: 0 };

/** Charts show each kernel's sum over the sockets, and a single socket only if it fails and the sum does not. */
function chartedKernels({ kernels, verdict: outcome }: Verdict): Verdict["kernels"] {
  const informative = kernels.filter(({ kernel, socket, verdict, points }) => {
    const sum = kernels.find((other) => other.kernel === kernel && other.socket === null);
    return points.length > 0 && (socket === null || !sum || (verdict === "fail" && sum.verdict !== "fail"));
  });
  return informative
    .toSorted((a, b) => Number(b.verdict === outcome) - Number(a.verdict === outcome))
    .slice(0, MOST_CHARTS[outcome]);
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
  const charts = figures.length > 0 && html`<div class="pair">${figures}</div>`;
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

function subsection(check: FormulaSamples, run: Run): Content {
  const verdict = judge(check, run.source, run.host);
  const { title } = QUANTITIES[check.quantity];
  const heading = check.quantity === "none" ? verdict.metric : `${title}: ${verdict.metric}`;
  return [
    html`<h3>${verdict.metric === check.quantity ? title : heading} ${badge(labelOfVerdict(verdict))}</h3>
      <p>${prose(verdict.reason)}</p>`,
    evidence(check, verdict),
  ];
}

export function validationSection(run: Run): Content {
  const checks = checksOf(run);
  if (checks.length === 0) return undefined;
  const uncounted = groupBy(
    checks.filter((check) => "unsupported" in check),
    ({ unsupported }) => unsupported,
  );
  const parts = [
    checks.map((check) => "metric" in check && subsection(check, run)),
    [...uncounted].map(
      ([reason, withReason]) =>
        html`<p class="soft">
          ${badge("unsupported")} ${withReason.map(({ name, quantity }) => name ?? quantity).join(", ")}:
          ${prose(reason)}
        </p>`,
    ),
  ];
  const introduction = html`<p>
    ${run.source === "imported" ? "Each point is one recorded run of a kernel." : "Each kernel ran at several amounts of work."}
    For a correct metric, the count rises with the expected amount at a slope of 1, and stays flat on a control, which
    is a kernel that should cause none of the quantity. Dashed lines are the fits, and green wedges hold the allowed
    slopes.
    ${checks.some(({ quantity }) => isLevel(quantity)) && "A share or an occupancy is held at several known values, and green bars hold what is allowed at each."}
    ${checks.some(({ quantity }) => quantity === "none") && "Where no kernel sets a metric's value, only its relations or bounds are tested, which can refute a formula but never prove it."}
  </p>`;
  return [introduction, parts];
}
