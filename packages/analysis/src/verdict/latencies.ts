// Counters see only part of a load's path. So a latency is tested by how it changes, and by lying below the chase's.
import {
  type FormulaSamples,
  type CountedWindow,
  type Sample,
  type Series,
  eventsIn,
  formatNumber,
  parseFormula,
  sumOf,
  totalCount,
} from "@pmon-bench/pmon-core";
import { mean } from "simple-statistics";
import type { Cause } from "./causes.js";
import { type KernelVerdict, judgePoints } from "./kernel-verdict.js";
import { countedSockets, nominalOf, onSocket, readerOf, workOf } from "./readings.js";

/** Above this share of other programs' misses, a mean says little about the chase's. */
const CLEAN_SHARE = 0.1;
const MOST_SHARE = 0.99;
/** The part of an idle load's time that lies beyond the core's own caches. */
const LEAST_SEEN = 0.5;

interface Condition {
  verdict: KernelVerdict;
  breach: Cause | undefined;
}

/** The event that the chase raises most above its idle rate. That is its misses, as a clock does not rise at all. */
function missRates(
  check: FormulaSamples,
  { samples }: Series,
  socket: number | null,
): { idle: number; busy: number }[] {
  const rateOf = (event: string, windows: readonly CountedWindow[]): number =>
    sumOf(windows, ({ counts }) =>
      Number(totalCount(counts.filter((count) => count.event === event && (socket ?? count.socket) === count.socket))),
    ) / sumOf(windows, ({ seconds }) => seconds);
  return eventsIn(parseFormula(check.metric.formula)).map((event) => ({
    idle: rateOf(event, check.idle),
    busy: rateOf(event, samples),
  }));
}

function judgeCondition(check: FormulaSamples, series: Series): Condition {
  const { kernel, samples } = series;
  const { tolerance } = check;
  const read = readerOf(check.metric.formula);
  const socket = countedSockets(check).length > 0 ? (samples[0]?.expected[0]?.socket ?? null) : null;
  const counted = samples.flatMap((sample): { sample: Sample; own: number; ns: number }[] => {
    const ns = read(sample, onSocket(socket));
    return ns === null ? [] : [{ sample, own: nominalOf(sample), ns }];
  });
  const rates = missRates(check, series, socket);
  const background = Math.min(MOST_SHARE, ...rates.map(({ idle, busy }) => (busy > 0 ? idle / busy : 1)));
  const doubt = background / (1 - background);

  const control = samples.some(({ unfilteredNs }) => unfilteredNs !== undefined);
  const points = counted.map(({ sample, own, ns }) =>
    control ? { x: (sample.unfilteredNs ?? own) - own, y: ns - own } : { x: own, y: ns },
  );
  const low = sumOf(samples, ({ expected }) => sumOf(expected, (term) => term.low)) / sumOf(samples, nominalOf);
  const allowed: KernelVerdict["allowed"] = control ? [-tolerance, tolerance] : [low * (1 - tolerance), 1 + tolerance];
  const verdict = judgePoints({ kernel, socket: null, control, points, allowed }, [doubt, doubt]);
  if (control) return { verdict, breach: undefined };

  const loadRate = sumOf(samples, workOf) / sumOf(samples, ({ seconds }) => seconds);
  if (rates.some(({ idle, busy }) => busy < CLEAN_SHARE * loadRate && busy <= 4 * idle)) {
    const text = `An event of the formula saw none of the loads of the ${kernel}: its counter is dead, or its filter selects other misses.`;
    return { verdict, breach: { kind: "dead-counter", text } };
  }
  if (counted.length === 0 || background > CLEAN_SHARE) return { verdict, breach: undefined };
  const fastest = Math.min(...counted.map(({ own }) => own));
  const quiet = counted.filter(({ own }) => own <= (1 + CLEAN_SHARE) * fastest);
  const [ns, own] = [mean(quiet.map((one) => one.ns)), mean(quiet.map((one) => one.own))];
  const text = `It gives ${formatNumber(ns)} ns where a whole load takes ${formatNumber(own)} ns, and a counter should see between half and all of that.`;
  return {
    verdict,
    breach: ns >= LEAST_SEEN * own && ns <= own * (1 + tolerance) ? undefined : { kind: "out-of-bounds", text },
  };
}

/** `breach` is a failure that no slope shows. */
export function judgeLatencies(check: FormulaSamples): { kernels: KernelVerdict[]; breach: Cause | undefined } {
  const conditions = check.series.map((series) => judgeCondition(check, series));
  return { kernels: conditions.map(({ verdict }) => verdict), breach: conditions.find(({ breach }) => breach)?.breach };
}
