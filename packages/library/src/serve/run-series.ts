// What a characterisation of the server adds to the counts.
import { type SocketCapacity, type SocketLoad, labelOfVerdict } from "@pmon-bench/analysis";
import type { MetricChoice, Tally } from "@pmon-bench/engine/monitor";
import { type Series, seriesOf } from "./series.js";

/** Says which formula stands behind each metric. */
export function formulaSeries({ counted, withheld }: MetricChoice): Series[] {
  return [...counted, ...withheld].flatMap((metric) =>
    seriesOf(
      "pmon_formula_info",
      "The formula behind a metric. It is withheld if it failed on this server.",
      { metric: metric.name, formula: metric.spec.name, withheld: String(withheld.includes(metric)) },
      1,
    ),
  );
}

export function verdictSeries({ counted, withheld, verdicts }: MetricChoice): Series[] {
  // A chosen metric's own verdict comes last, and replaces that of a formula which had its name when the run was made.
  const latest = new Map(
    [
      ...verdicts.map((verdict) => ({ formula: verdict.metric, quantity: verdict.quantity, verdict })),
      ...[...counted, ...withheld].map(({ spec, verdict }) => ({
        formula: spec.name,
        quantity: spec.measures,
        verdict,
      })),
    ].map((entry) => [`${entry.quantity} ${entry.formula}`, entry]),
  );
  return [...latest.values()].flatMap(({ verdict, ...labels }) => [
    ...seriesOf(
      "pmon_formula_verdict",
      "How a formula did against known traffic on this server. Only a pass shows that it is right.",
      { ...labels, verdict: verdict ? labelOfVerdict(verdict) : "untested" },
      1,
    ),
    ...seriesOf(
      "pmon_formula_error_ratio",
      "How far off a formula was against known traffic: -0.05 is 5% low.",
      labels,
      verdict?.error,
    ),
  ]);
}

function loadOf(tallies: readonly Tally[], socket: number): SocketLoad {
  const rateOf = (quantity: string): number | undefined =>
    tallies.find((tally) => tally.metric.quantity === quantity && tally.socket === socket && !tally.channel)?.perSecond;
  const [reads, writes] = [rateOf("dram.read"), rateOf("dram.write")];
  if (reads === undefined || writes === undefined) return { bytesPerSecond: rateOf("dram.total") };
  return { bytesPerSecond: reads + writes, readShare: reads + writes > 0 ? reads / (reads + writes) : undefined };
}

/** `stated.readShare` takes the place of the counted one. */
export function capacitySeries(
  capacity: SocketCapacity,
  tallies: readonly Tally[],
  stated: { latencyNs?: number | undefined; readShare?: number | undefined },
): Series[] {
  const inSeconds = (ns: number | undefined): number | undefined => ns && ns / 1e9;
  return [
    ...seriesOf(
      "pmon_latency_budget_seconds",
      "The load-to-use latency within which bandwidth counts as usable.",
      {},
      inSeconds(stated.latencyNs),
    ),
    ...capacity.sockets.flatMap((socket) => {
      const load = loadOf(tallies, socket);
      const { usable, readShare, latencyNs } = capacity.at({ ...load, readShare: stated.readShare ?? load.readShare });
      return [
        ...seriesOf(
          "pmon_dram_usable_bytes_per_second",
          "The DRAM bandwidth that a socket can carry within the latency budget, by its loaded-latency curves.",
          { socket },
          usable,
        ),
        ...seriesOf(
          "pmon_dram_usable_read_ratio",
          "The read share that the usable bandwidth holds for: the present one, or the nearest that was measured.",
          { socket },
          readShare,
        ),
        ...seriesOf(
          "pmon_expected_latency_seconds",
          "The load-to-use latency that the curves give for a socket's present DRAM traffic. It is not measured live.",
          { socket },
          inSeconds(latencyNs),
        ),
      ];
    }),
  ];
}
