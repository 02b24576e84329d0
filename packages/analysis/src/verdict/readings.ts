import {
  type Count,
  type FormulaSamples,
  type CountedWindow,
  type Sample,
  type Series,
  evaluateCounts,
  eventsIn,
  parseFormula,
  sumOf,
  unique,
  valueIn,
} from "@pmon-bench/pmon-core";

/** The background during a kernel is taken to be no higher than in this share of the idle windows. */
export const BUSY_QUANTILE = 0.8;

/** A formula's value in a window, from the counts of some sockets or of all. */
export type Reader = (window: CountedWindow, wants?: (count: Count) => boolean) => number | null;

export function readerOf(formula: string): Reader {
  const expression = parseFormula(formula);
  return ({ seconds, counts }, wants) =>
    evaluateCounts(expression, { seconds, counts: wants ? counts.filter(wants) : counts });
}

export function onSocket(socket: number | null): ((count: Count) => boolean) | undefined {
  return socket === null ? undefined : (count) => count.socket === socket;
}

export function samplesOf({ series }: FormulaSamples): Sample[] {
  return series.flatMap(({ samples }) => samples);
}

export function undisturbed({ samples }: Series): Sample[] {
  return samples.filter(({ disturbed }) => !disturbed);
}

/** The counts of the formula's events, without those of its cross-checks. */
export function formulaCountsOf(check: FormulaSamples): Count[] {
  const events = new Set(eventsIn(parseFormula(check.metric.formula)));
  return samplesOf(check).flatMap(({ counts }) => counts.filter(({ event }) => events.has(event)));
}

/** Whether some sample has every count of the formula. If it still has no value there, it divides by 0. */
export function wasCounted(check: FormulaSamples): boolean {
  const events = eventsIn(parseFormula(check.metric.formula));
  return samplesOf(check).some((sample) => events.every((event) => valueIn(sample, event) !== null));
}

/** The sockets that the counts come from, or none if some counts belong to no socket. */
export function countedSockets(check: FormulaSamples): number[] {
  const sockets = unique(samplesOf(check).flatMap(({ counts }) => counts.map(({ socket }) => socket)));
  return sockets.includes(null) ? [] : sockets.filter((socket) => socket !== null).sort((a, b) => a - b);
}

export function workOf({ threads }: Sample): number {
  return sumOf(threads, ({ work }) => work);
}

export function nominalOf({ expected }: Sample): number {
  return sumOf(expected, ({ nominal }) => nominal);
}
