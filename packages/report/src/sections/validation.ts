import { type Check, type CountedCheck, QUANTITIES, type Run } from "@pmon-bench/pmon-core";
import { FIT_HEADINGS, fitRows } from "../analysis/verdict/fit-table.js";
import { TERM_HEADINGS, termRows } from "../analysis/verdict/terms.js";
import { type Verdict, checksOf, judge } from "../analysis/verdict/verdicts.js";
import { verdictChart } from "../charts/verdict-chart.js";
import { type Content, type Html, html, prose } from "../page/html.js";
import { badge, figure, folded, section, table } from "../page/parts.js";

/** Each kernel's sum over the sockets, and single sockets only where they tell something else. */
function chartedKernels({ kernels }: Verdict): Verdict["kernels"] {
  return kernels.filter(({ kernel, socket, verdict, points }) => {
    const sum = kernels.find((other) => other.kernel === kernel && other.socket === null);
    return points.length > 0 && (socket === null || !sum || (verdict === "fail" && sum.verdict !== "fail"));
  });
}

async function evidence(check: CountedCheck, verdict: Verdict): Promise<Content> {
  const figures: Html[] = [];
  for (const one of chartedKernels(verdict)) {
    const caption = html`${one.kernel}${one.socket !== null && `, socket ${one.socket}`}${one.control && ", a control"}
    ${badge(one.verdict)}`;
    figures.push(await figure(verdictChart(one, check), caption));
  }
  const charts = html`<div class="pair">${figures}</div>`;
  const terms = termRows(check);
  return [
    html`<p class="soft">The formula is <code>${check.metric.formula}</code>. ${check.metric.caveat}</p>`,
    verdict.verdict === "pass" && figures.length > 2 ? folded("Charts", charts) : charts,
    folded("Fits and expected traffic", [
      table(FIT_HEADINGS, fitRows(verdict.kernels)),
      terms.length > 0 && table(TERM_HEADINGS, terms),
    ]),
  ];
}

async function subsection(check: Check, run: Run): Promise<Content> {
  const verdict = judge(check, run.source);
  const { title } = QUANTITIES[check.quantity];
  return [
    html`<h3>${verdict.metric === check.quantity ? title : `${title}: ${verdict.metric}`} ${badge(verdict.verdict)}</h3>
      <p>${prose(verdict.reason)}</p>`,
    "metric" in check && (await evidence(check, verdict)),
  ];
}

export async function validationSection(run: Run): Promise<Html | undefined> {
  const parts: Content[] = [];
  for (const check of checksOf(run)) parts.push(await subsection(check, run));
  if (parts.length === 0) return undefined;
  const introduction = html`<p>
    Each kernel ran at several amounts of work. For a correct metric, the count rises with the expected amount at a
    slope of 1, and stays flat on a control. Dashed lines are the fits, and green wedges hold the allowed slopes.
  </p>`;
  return section("Counted against expected", [introduction, parts]);
}
