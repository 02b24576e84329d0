import { type FormulaSamples, QUANTITIES, type Run, groupBy } from "@pmon-bench/pmon-core";
import {
  FIT_HEADINGS,
  TERM_HEADINGS,
  type Verdict,
  checksOf,
  fitRows,
  formatSlope,
  formatSlopes,
  judge,
  termRows,
} from "@pmon-bench/analysis";
import { verdictChart } from "../charts/verdict-chart.js";
import { type Content, type Html, html, prose } from "../page/html.js";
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
  const figures: Html[] = [];
  for (const kernelVerdict of chartedKernels(verdict)) {
    const caption = html`${kernelVerdict.kernel}${kernelVerdict.socket !== null && `, socket ${kernelVerdict.socket}`}${kernelVerdict.control && ", a control"}${kernelVerdict.fit && `: slope ${formatSlope(kernelVerdict.fit.slope)}, allowed ${formatSlopes(kernelVerdict.allowed)}`}
    ${badge(kernelVerdict.verdict)}`;
    figures.push(figure(verdictChart(kernelVerdict, check), caption));
  }
  const charts = html`<div class="pair">${figures}</div>`;
  const terms = termRows(check);
  return [
    html`<p class="soft">The formula is <code>${check.metric.formula}</code>. ${check.metric.caveat}</p>`,
    charts,
    folded("Fits and expected traffic", [
      table(FIT_HEADINGS, fitRows(verdict.kernels)),
      terms.length > 0 && table(TERM_HEADINGS, terms),
    ]),
  ];
}

function subsection(check: FormulaSamples, run: Run): Content {
  const verdict = judge(check, run.source, run.host);
  const { title } = QUANTITIES[check.quantity];
  return [
    html`<h3>${verdict.metric === check.quantity ? title : `${title}: ${verdict.metric}`} ${badge(verdict.verdict)}</h3>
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
  </p>`;
  return [introduction, parts];
}
