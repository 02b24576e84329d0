// The sections for peak bandwidth, loaded latency and memory-level parallelism.
import { LINE_BYTES, type Run, type StepOf, elementAt, formatNumber, formatRate, plural } from "@pmon-bench/pmon-core";
import { bandwidthOf, latencyOf, linesInFlight, loadsOf } from "@pmon-bench/analysis";
import { BANDWIDTH_TITLE, rateMark } from "../charts/bandwidth-charts.js";
import { barChart, curveChart } from "../charts/series-charts.js";
import { type Content, html } from "../page/html.js";
import { figure } from "../page/parts.js";
import { stepTables } from "./step-tables.js";
import { observedTrafficTable } from "./observed-traffic.js";

const MIX_NOTE = "A mix is the ratio of cache lines read to lines written, and -nt mixes use non-temporal stores.";

export function mixesSection(step: StepOf<"mixes">, run: Run): Content {
  const ranked = step.points.toSorted((a, b) => bandwidthOf(b).median - bandwidthOf(a).median);
  const ends = [...new Set([elementAt(ranked, 0), elementAt(ranked, -1)])].map(
    (point) => `${formatRate(bandwidthOf(point).median)} with ${point.mix.name}`,
  );
  const marks = step.points.map((point) => ({
    series: "peak",
    x: point.mix.name,
    ...rateMark(point.mix.name, bandwidthOf(point)),
  }));
  return [
    html`<p>On ${plural(elementAt(ranked, 0).cpus.length, "thread")}, the peak was ${ends.join(", down to ")}.</p>
      <p class="soft">This corresponds to Intel MLC's <code>--peak_injection_bandwidth</code>.</p>`,
    figure(
      barChart(marks, { x: null, y: BANDWIDTH_TITLE }),
      `${MIX_NOTE} Lines run from the slowest sample to the fastest.`,
    ),
    stepTables(step, run),
    observedTrafficTable(
      step.points.map(({ mix, traffic }) => ({ label: mix.name, traffic })),
      step.subjects,
    ),
  ];
}

export function loadedSection(step: StepOf<"loaded-latency">, run: Run): Content {
  const first = elementAt(step.curves, 0);
  const loads = loadsOf(first);
  const [idle, full] = [elementAt(loads, 0), elementAt(loads, -1)];
  const marks = step.curves.flatMap((curve) =>
    loadsOf(curve).map((load) => ({
      series: curve.mix.name,
      x: load.bandwidth.median / 1e9,
      y: load.latency.median,
      low: load.percentile(10),
      high: load.percentile(90),
      description: `${curve.mix.name} at ${formatRate(load.bandwidth.median)}: ${formatNumber(load.latency.median)} ns, mean ${formatNumber(load.mean)} ns, p99 ${formatNumber(load.percentile(99))} ns`,
    })),
  );
  return [
    html`<p>
        With ${first.mix.name}, a load took ${formatNumber(idle.latency.median)} ns when idle and
        ${formatNumber(full.latency.median)} ns at ${formatRate(full.bandwidth.median)}, the most that
        ${plural(first.injectors.cpus.length, "injector")} reached.
      </p>
      <p class="soft">
        This corresponds to Intel MLC's <code>--loaded_latency</code>, with a limit on the injectors' rate in place of
        its injection delay.
      </p>`,
    figure(
      curveChart(marks, { x: BANDWIDTH_TITLE, y: "Latency (ns per load)" }),
      `CPU ${first.chase.cpu} chases pointers while the other CPUs inject traffic. Points are medians of samples, and lines run from the 10th to the 90th percentile of batches of ${first.chase.batchLoads} loads. ${MIX_NOTE}`,
    ),
    stepTables(step, run),
  ];
}

export function parallelismSection(step: StepOf<"parallelism">, run: Run): Content {
  const points = step.points
    .map((point) => ({ chains: point.chains ?? 1, ns: latencyOf(point) }))
    .sort((a, b) => a.chains - b.chains);
  const best = elementAt(
    points.toSorted((a, b) => a.ns.median - b.ns.median),
    0,
  );
  const lines = linesInFlight(step, best.ns.median);
  const marks = points.map(({ chains, ns }) => ({
    series: "chase",
    x: chains,
    y: LINE_BYTES / ns.median,
    low: LINE_BYTES / ns.high,
    high: LINE_BYTES / ns.low,
    description: `${plural(chains, "chain")}: ${formatNumber(ns.median)} ns per load`,
  }));
  return [
    html`<p>
      One core reached ${formatNumber(LINE_BYTES / best.ns.median)} GB/s with
      ${plural(best.chains, "chain")}${lines !== null && `, which is about ${formatNumber(lines)} cache lines in flight`}.
    </p>`,
    figure(
      curveChart(marks, { x: "Independent pointer chains", y: "Bandwidth of one core (GB/s)" }),
      "The curve flattens where the core can keep no more cache misses outstanding.",
    ),
    stepTables(step, run),
  ];
}
