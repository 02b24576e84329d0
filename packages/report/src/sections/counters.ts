import {
  type Step,
  formatAmount,
  formatNumber,
  formatSize,
  formatValueRate,
  plural,
  withoutPassLabels,
} from "@pmon-bench/pmon-core";
import { valuesOfKernel } from "@pmon-bench/analysis";
import { type Content, html, prose } from "../page/html.js";
import { folded, table } from "../page/parts.js";

export function countersSection({ subjects, points, warnings }: Extract<Step, { type: "counters" }>): Content {
  const kernels = points.map((point) => {
    const { seconds, threadSeconds, values, speed } = valuesOfKernel(point, subjects);
    const rows = values.map((value) => [
      value.name,
      value.socket ?? "–",
      `${formatAmount(value)} ${value.value === null ? "" : value.unit}`,
      formatValueRate(value, seconds, threadSeconds),
      `${formatNumber(100 * value.runningShare)}%`,
    ]);
    const conditions = `${formatSize(point.sizeBytes)} at ${speed}; ${plural(point.passes.length, "pass")} in ${formatNumber(seconds)} s.`;
    return [
      html`<h3>${point.kernel} on ${plural(point.cpus.length, "thread")}</h3>
        <p class="soft">${conditions}</p>`,
      table(["Name", "Socket", "Value", "Rate", "Time counted"], rows),
    ];
  });
  const notes = [...warnings, ...subjects.flatMap(({ name, caveat }) => (caveat === null ? [] : `${name}: ${caveat}`))];
  return [
    html`<p>
      Events that do not fit on the counters together are counted in separate passes of the same kernel, in place of
      multiplexing. Totals are scaled to the time of all passes, and include the rest of the system's traffic.
    </p>`,
    notes.length > 0 &&
      html`<ul class="soft">
        ${notes.map((note) => html`<li>${prose(note)}</li>`)}
      </ul>`,
    kernels,
    folded(
      "Formulas",
      table(
        ["Name", "Formula"],
        subjects.map(({ name, formula }) => [name, html`<code>${withoutPassLabels(formula)}</code>`]),
      ),
    ),
  ];
}
