// A formula whose boxes some sockets lack is judged on the counts and the traffic of the others.
import {
  type CountedWindow,
  type Expectation,
  type FormulaSamples,
  type Sample,
  isLevel,
  sumOf,
} from "@pmon-bench/pmon-core";
import { type End, FAR_END, NEAR_END } from "./amounts.js";
import { countedSockets, nominalOf, samplesOf } from "./readings.js";

function withoutCountsOf(uncounted: readonly number[], check: FormulaSamples): FormulaSamples {
  const narrowed = <Window extends CountedWindow>(window: Window): Window => ({
    ...window,
    counts: window.counts.filter(({ socket }) => socket === null || !uncounted.includes(socket)),
  });
  const series = check.series.map((ofKernel) => ({ ...ofKernel, samples: ofKernel.samples.map(narrowed) }));
  return { ...check, idle: check.idle.map(narrowed), series };
}

function seenAt(end: End, check: FormulaSamples, uncounted: readonly number[]): FormulaSamples {
  const isCounted = (socket: number | null): boolean => socket === null || !uncounted.includes(socket);
  const sockets = countedSockets(check).length;
  const sampleOf = (sample: Sample): Sample => {
    const expected = sample.expected
      .map((term): Expectation => ({ ...term, socket: end(term), otherEnd: undefined }))
      .filter(({ socket }) => isCounted(socket));
    // The other quantities are saved only as totals, and are taken to be spread as this one is, or else evenly.
    const all = nominalOf(sample);
    const share = all > 0 ? sumOf(expected, ({ nominal }) => nominal) / all : sockets / (sockets + uncounted.length);
    const others = Object.entries(sample.others ?? {}).map(([name, amount]) => [name, share * amount] as const);
    return { ...sample, expected, others: Object.fromEntries(others) };
  };
  // Traffic whose socket is not known may have fallen on an uncounted one, and a latency is counted where the loads are.
  const isUsable = ({ socket }: Expectation): boolean =>
    socket !== null && (check.quantity !== "miss.latency" || isCounted(socket));
  return {
    ...check,
    crossChecks: check.crossChecks?.filter(({ measures }) => measures === check.quantity),
    series: check.series
      .filter(({ samples }) => samples.every(({ expected }) => expected.every(isUsable)))
      .map((series) => ({ ...series, samples: series.samples.map(sampleOf) })),
  };
}

/**
 * The check without its uncounted sockets, once for each end of a transfer at which the formula may count. It is empty if no
 * traffic is known to fall on the other sockets.
 */
export function onCountedSockets(check: FormulaSamples): FormulaSamples[] {
  const { uncountedSockets = [] } = check;
  if (uncountedSockets.length === 0) return [check];
  // Their kernels have run on sockets that are counted, and the others add nothing to a share.
  if (check.relations ?? isLevel(check.quantity)) return [withoutCountsOf(uncountedSockets, check)];
  const hasFarEnd = samplesOf(check).some(({ expected }) => expected.some(({ otherEnd }) => otherEnd !== undefined));
  return (hasFarEnd && check.quantity !== "miss.latency" ? [NEAR_END, FAR_END] : [NEAR_END])
    .map((end) => seenAt(end, withoutCountsOf(uncountedSockets, check), uncountedSockets))
    .filter((seen) => samplesOf(seen).some((sample) => nominalOf(sample) > 0));
}
