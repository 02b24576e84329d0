import {
  QUANTITY_NAMES,
  type Recording,
  formatAmount,
  formatNumber,
  formatRate,
  formatValueRate,
  groupBy,
  sumOf,
} from "@pmon-bench/pmon-core";
import { valuesOfRecording } from "../analysis/recording.js";
import { verdictsOfRecording } from "../analysis/verdict/declared.js";
import { timelineChart } from "../charts/timeline-chart.js";
import { type Content, html, prose } from "../page/html.js";
import { badge, figure, folded, table } from "../page/parts.js";

export async function recordingSection(recording: Recording): Promise<Content> {
  const { file, format, seconds, timeline, warnings } = recording;
  const values = valuesOfRecording(recording);
  const isQuantity = ({ name }: { name: string }): boolean => QUANTITY_NAMES.some((quantity) => quantity === name);
  const tableOf = (some: typeof values): Content =>
    table(
      ["Name", "Socket", "Value", "Rate"],
      some.map((value) => [
        value.name,
        value.socket ?? "–",
        `${formatAmount(value)} ${value.value === null ? "" : value.unit}`,
        formatValueRate(value, seconds),
      ]),
    );
  const rates = [...groupBy(values.filter(isQuantity), ({ name }) => name)].flatMap(([name, own]) => {
    const rate = sumOf(own, ({ value }) => value ?? NaN) / (seconds ?? NaN);
    return Number.isNaN(rate) ? [] : `${name} ${formatRate(rate)}`;
  });
  const hasCurve = timeline.series.some(
    ({ bytesPerSecond }) => bytesPerSecond.filter((rate) => rate !== null).length > 1,
  );
  return [
    html`<p>
      <code>${file}</code>, from ${format}${seconds !== null && `, covers ${formatNumber(seconds)} s`}.
      ${rates.length > 0 && `Its means are: ${rates.join(", ")}.`}
    </p>`,
    verdictsOfRecording(recording).map(
      ({ metric, verdict, reason }) =>
        html`<h3>${metric} ${badge(verdict)}</h3>
          <p>${prose(reason)}</p>`,
    ),
    hasCurve &&
      (await figure(timelineChart(timeline), "Worked out from the counts. A gap is an interval that was not counted.")),
    values.some(isQuantity) && tableOf(values.filter(isQuantity)),
    warnings.length > 0 &&
      html`<ul class="soft">
        ${warnings.map((warning) => html`<li>${warning}</li>`)}
      </ul>`,
    folded("All events", tableOf(values.filter((value) => !isQuantity(value)))),
  ];
}
