// A formula whose boxes some sockets lack is judged on the counts and the traffic of the others.
import { type CountedWindow, type Expectation, type FormulaSamples, type Sample, sumOf } from "@pmon-bench/pmon-core";
import { type End, FAR_END, NEAR_END } from "./amounts.js";
import { countedSockets, nominalOf, samplesOf } from "./readings.js";

function seenAt(end: End, check: FormulaSamples, uncounted: readonly number[]): FormulaSamples {
  const isCounted = (socket: number | null): boolean => socket === null || !uncounted.includes(socket);
  const narrowed = <Window extends CountedWindow>(window: Window): Window => ({
    ...window,
    counts: window.counts.filter(({ socket }) => isCounted(socket)),
  });
  const sockets = countedSockets(check).filter(isCounted).length;
  const sampleOf = (sample: Sample): Sample => {
    const expected = sample.expected
      .map((term): Expectation => ({ ...term, socket: end(term), otherEnd: undefined }))
      .filter(({ socket }) => isCounted(socket));
    // The other quantities are saved only as totals, and are taken to be spread as this one is, or else evenly.
    const all = nominalOf(sample);
    const share = all > 0 ? sumOf(expected, ({ nominal }) => nominal) / all : sockets / (sockets + uncounted.length);
    const others = Object.entries(sample.others ?? {}).map(([name, amount]) => [name, share * amount] as const);
    return { ...narrowed(sample), expected, others: Object.fromEntries(others) };
  };
  // Traffic whose socket is not known may have fallen on an uncounted one, and a latency is counted where the loads are.
  const isUsable = ({ socket }: Expectation): boolean =>
    socket !== null && (check.quantity !== "miss.latency" || isCounted(socket));
  return {
    ...check,
    crossChecks: check.crossChecks?.filter(({ measures }) => measures === check.quantity),
    idle: check.idle.map(narrowed),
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
  const hasFarEnd = samplesOf(check).some(({ expected }) => expected.some(({ otherEnd }) => otherEnd !== undefined));
  return (hasFarEnd && check.quantity !== "miss.latency" ? [NEAR_END, FAR_END] : [NEAR_END])
    .map((end) => seenAt(end, check, uncountedSockets))
    .filter((seen) => samplesOf(seen).some((sample) => nominalOf(sample) > 0));
}
