import { CHANNEL_BYTES, type Run, formatNumber, joinPasses, plural, sumOf, totalCount } from "@pmon-bench/pmon-core";

interface Peak {
  bytesPerSecond: number;
  basis: string;
}

/** Up to Cascade Lake, a channel's clock event is the DRAM clock, with two transfers per tick. */
const CLOCKED = ["snbep", "ivt", "hsx", "bdx", "skx", "clx"];
const CLOCK = /^(iMC\.CLOCKTICKS|UNC_M_CLOCKTICKS|(uncore_)?imc\/clockticks\/)( in pass \d+)?$/i;

function byClock({ host, steps }: Run): Peak | undefined {
  if (!CLOCKED.includes(host.platform ?? "")) return undefined;
  const point = steps
    .flatMap((step) => (step.type === "counters" ? step.points : []))
    .find(({ passes }) => passes[0]?.counts.some(({ event }) => CLOCK.test(event)));
  const { counts, seconds } = joinPasses(point?.passes ?? []);
  const clock = counts.find(({ event }) => CLOCK.test(event))?.event;
  const hertz = counts.flatMap((count) => (count.event === clock ? Number(totalCount([count])) / seconds || [] : []));
  if (hertz.length === 0) return undefined;
  const total = sumOf(hertz, (channelHertz) => 2 * channelHertz);
  return {
    bytesPerSecond: CHANNEL_BYTES * total,
    basis: `${plural(hertz.length, "channel")} whose clocks give ${formatNumber(total / hertz.length / 1e6)} MT/s`,
  };
}

/** The theoretical peak bandwidth of all of a server's DIMMs, where that is known. */
export function dimmPeakOf(run: Run): Peak | undefined {
  return run.host.dimmPeak ?? byClock(run);
}
