import {
  type Recording,
  type Timeline,
  formatAmount,
  formatNumber,
  formatSpan,
  formatValueRate,
  groupBy,
} from "@pmon-bench/pmon-core";
import { countedSecondsOf, isQuantity, valuesOfRecording } from "@pmon-bench/analysis";
import { formatLevel, formatMoment, lineName, timelineChart } from "../charts/timeline-chart.js";
import { type Content, html } from "../page/html.js";
import { figure, folded, table } from "../page/parts.js";

const MOST_CHARTS = 4;

/** One chart for each unit. */
function timelines({ ends, series }: Timeline, isDated: boolean): Content {
  const drawn = series.filter(({ values }) => values.filter((value) => value !== null).length > 1);
  return [...groupBy(drawn, ({ unit }) => unit)].slice(0, MOST_CHARTS).map(([unit, lines]) => {
    const top = lines
      .map((line) => ({ line, most: Math.max(...line.values.map((value) => value ?? -Infinity)) }))
      .reduce((a, b) => (b.most > a.most ? b : a));
    const finding = `The highest was ${lineName(top.line)}, with ${formatLevel(top.most, unit)} at ${formatMoment(ends[top.line.values.indexOf(top.most)] ?? 0, isDated)}.`;
    return figure(
      timelineChart({ ends, series: lines }, unit, isDated),
      `${finding} A gap is an interval that was not counted.`,
    );
  });
}

export function recordingSection(recording: Recording): Content {
  const { file, format, seconds, timeline, history } = recording;
  const values = valuesOfRecording(recording);
  const tableOf = (some: typeof values): Content =>
    table(
      ["Name", "Socket", "Value", "Rate"],
      some.map((value) => [
        value.name,
        value.socket ?? "–",
        `${formatAmount(value)} ${value.value === null ? "" : value.unit}`,
        formatValueRate(value, countedSecondsOf(recording, value)),
      ]),
    );
  const [quantities, others] = [values.filter(isQuantity), values.filter((value) => !isQuantity(value))];
  return [
    html`<p>
      <code>${file}</code>, from
      ${format}${seconds !== null && `, covers ${history ? formatSpan(seconds) : `${formatNumber(seconds)} s`}`}.
    </p>`,
    timelines(timeline, history !== undefined),
    tableOf(quantities.length > 0 ? quantities : others),
    quantities.length > 0 && others.length > 0 && folded("All events", tableOf(others)),
  ];
}
