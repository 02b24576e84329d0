// What was counted, by Prometheus's conventions.
import type { Tally } from "@pmon-bench/engine/monitor";
import {
  MiB,
  QUANTITIES,
  RUNNING_RATIO_GAUGE,
  channelCounterNameOf,
  counterNameOf,
  prometheusStemOf,
} from "@pmon-bench/pmon-core";
import { type Series, seriesOf } from "./series.js";

const BASE_UNITS: Partial<Record<string, readonly [suffix: string, factor: number]>> = {
  bytes: ["_bytes", 1],
  MiB: ["_bytes", MiB],
  ns: ["_seconds", 1e-9],
  Joules: ["_joules", 1],
};

function totalsOf({
  metric: { name, quantity, description },
  unit,
  isRatio,
  socket,
  channel,
  total,
  denominator,
}: Tally): Series[] {
  const [suffix, factor] = BASE_UNITS[unit] ?? ["", 1];
  // A quantity has names of its own. Other metrics share theirs, since a formula's text makes no name.
  const [stem, title, labels] = quantity
    ? [prometheusStemOf(quantity), QUANTITIES[quantity].title, { socket }]
    : ["pmon_metric", "A metric or formula", { metric: name, unit: suffix || !unit ? undefined : unit, socket }];
  const source = quantity ? ` Counted by ${description}` : "";
  if (isRatio) {
    const [above, below] = [`${stem}_numerator${suffix}_total`, `${stem}_denominator_total`];
    return [
      ...seriesOf(above, `${title}: divide the rate of this by that of ${below}.${source}`, labels, total * factor),
      ...seriesOf(below, `${title}: the count that it is a mean over.`, labels, denominator),
    ];
  }
  if (!quantity) return seriesOf(`${stem}${suffix}_total`, `${title} that grows with time.`, labels, total * factor);
  if (channel === undefined) return seriesOf(counterNameOf(quantity), `${title}.${source}`, labels, total);
  return seriesOf(channelCounterNameOf(quantity), `${title} of one memory channel.`, { socket, channel }, total);
}

export function counterSeries(tallies: readonly Tally[]): Series[] {
  return tallies.flatMap((tally) => [
    ...totalsOf(tally),
    ...seriesOf(
      RUNNING_RATIO_GAUGE,
      "The share of the recent time for which a metric's events were on a counter. Below 1 they are multiplexed, and their counts are scaled.",
      { metric: tally.metric.name, socket: tally.socket },
      tally.channel === undefined ? tally.runningShare && Number(tally.runningShare.toFixed(4)) : undefined,
    ),
  ]);
}
