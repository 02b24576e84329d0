import { USUAL_PERCENTILE, describeHistory, namePercentile, workloadOfHistory } from "@pmon-bench/analysis";
import { type Run, formatRate, formatSpan } from "@pmon-bench/pmon-core";
import { type DemandOverTime, type Limit, demandChart, isFarAhead } from "../charts/demand-chart.js";
import { type Content, html } from "../page/html.js";
import { facts, figure } from "../page/parts.js";

export function demandFigure(overTime: DemandOverTime, limit?: Limit): Content {
  const { start, trend } = overTime.history;
  const span = formatSpan((overTime.ends[0] ?? start) - start);
  const detail = figure(demandChart(overTime, limit, "detail"), [
    `The mean and the peak are of each ${span}. The lines are open where the demand is unknown for most of that time.`,
    trend.line && " The trend is that of the busiest weekday.",
    trend.line && trend.direction !== "flat" && " Its band is the 95% confidence interval of the slope.",
  ]);
  if (!limit || !isFarAhead(overTime.history, limit)) return detail;
  return [
    detail,
    figure(demandChart(overTime, limit, "outlook"), "The same trend, carried on until it meets the usable bandwidth."),
  ];
}

/** A history's demand and trend. It has no loaded-latency curves, so the usable bandwidth is for `pmon plan` to add. */
export function demandSection({ steps }: Run): Content {
  const recording = steps.find((step) => step.type === "recording");
  if (!recording?.history?.demand) return undefined;
  const { demand, history } = workloadOfHistory(recording.history, USUAL_PERCENTILE);
  return [
    html`<p>The server's DRAM traffic is ${formatRate(demand)} at the ${namePercentile(USUAL_PERCENTILE)}.</p>`,
    demandFigure({ ends: recording.timeline.ends, demand: recording.history.demand, history }),
    facts(describeHistory(history)),
    html`<p class="soft">
      For the date at which headroom runs out, run <code>pmon plan</code> with this history as the workload.
    </p>`,
  ];
}
