import { type Check, type CountedCheck, QUANTITIES, type Run, groupBy, sumOf } from "@pmon-bench/pmon-core";
import { type Verdict, checksOf, formatSlope, formatSlopes, judge } from "../analysis/verdicts.js";
import { verdictChart } from "../charts/verdict-chart.js";
import { type Content, type Html, html, prose } from "../page/html.js";
import { badge, figure, folded, section, table } from "../page/parts.js";

/** Each term of the expected traffic, for one unit of the kernel's work. */
function termRows({ series }: CountedCheck): Content[][] {
  return series.flatMap(({ kernel, samples }) => {
    const work = sumOf(
      samples.flatMap(({ threads }) => threads),
      (thread) => thread.work,
    );
    return [
      ...groupBy(
        samples.flatMap(({ expected }) => expected),
        ({ term }) => term,
      ),
    ].map(([term, parts]) => [
      kernel,
      term,
      ...(["low", "nominal", "high"] as const).map((bound) => formatSlope(sumOf(parts, (part) => part[bound]) / work)),
    ]);
  });
}

async function evidence(check: CountedCheck, { kernels, quantity }: Verdict): Promise<Content> {
  const figures: Html[] = [];
  for (const one of kernels.filter(({ points }) => points.length > 0)) {
    figures.push(
      await figure(
        verdictChart(one, quantity),
        html`${one.kernel}${one.control && ", a control"} ${badge(one.verdict)}`,
      ),
    );
  }
  const rows = kernels.map(({ kernel, fit, allowed, verdict }) => [
    kernel,
    fit ? formatSlope(fit.slope) : "–",
    fit ? formatSlopes(fit.interval) : "–",
    formatSlopes(allowed),
    verdict,
  ]);
  return [
    html`<p class="soft">
      The formula is <code>${check.metric.formula}</code>. ${check.metric.caveat} The dashed line is the fit, and the
      green wedge holds the allowed slopes.
    </p>`,
    html`<div class="pair">${figures}</div>`,
    folded("Fits and expected traffic", [
      table(["Kernel", "Slope", "95% interval", "Allowed", "Verdict"], rows),
      table(["Kernel", "Expected for each unit of work", "Least", "Usual", "Most"], termRows(check)),
    ]),
  ];
}

async function subsection(check: Check, run: Run): Promise<Content> {
  const verdict = judge(check, run.source);
  return [
    html`<h3>${QUANTITIES[check.quantity].title} ${badge(verdict.verdict)}</h3>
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
    slope of 1, and stays flat on a control.
  </p>`;
  return section("Counted against expected", [introduction, parts]);
}
