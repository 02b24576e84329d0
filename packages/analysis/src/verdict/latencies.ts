// Counters see only part of a load's path. So a latency is tested by how it changes, and by lying below the pointer
// chase's.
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
import { type KernelVerdict, type Range, judgePoints } from "./kernel-verdict.js";
import { LEAST_SEEN, judgeByLittlesLaw } from "./littles-law.js";
import { countedSockets, nominalOf, onSocket, readerOf, workOf } from "./readings.js";
import type { ScaleTest } from "./resolution.js";
import type { Violation } from "./cause.js";
import { deviationOfRatio } from "./deviation.js";

/** Above this share of other programs' misses, the mean latency says little about the pointer chase's misses. */
const CLEAN_SHARE = 0.1;
const MOST_SHARE = 0.99;
const FEW_EVENTS = 5;

interface Condition {
  verdict: KernelVerdict;
  violation: Violation | undefined;
  /** The comparison by Little's law, which limits the latency from below. */
  floor?: ScaleTest | undefined;
}

/**
 * Each event's rate when idle and during the chase. The one that rises most counts the misses, and a clock stays level.
 */
function missRates(
  check: FormulaSamples,
  { samples }: Series,
  socket: number | null,
): { idle: number; idleAtBusiest: number; busy: number }[] {
  const rateOf = (event: string, windows: readonly CountedWindow[]): number =>
    sumOf(windows, ({ counts }) =>
      Number(totalCount(counts.filter((count) => count.event === event && (socket ?? count.socket) === count.socket))),
    ) / sumOf(windows, ({ seconds }) => seconds);
  return eventsIn(parseFormula(check.metric.formula)).map((event) => ({
    idle: rateOf(event, check.idle),
    idleAtBusiest: Math.max(0, ...check.idle.map((window) => rateOf(event, [window]))),
    busy: rateOf(event, samples),
  }));
}

function judgeCondition(check: FormulaSamples, series: Series): Condition {
  const { kernel, samples } = series;
  const { tolerance } = check;
  const read = readerOf(check.metric.formula);
  const socket = countedSockets(check).length > 0 ? (samples[0]?.expected[0]?.socket ?? null) : null;
  const counted = samples.flatMap((sample): { sample: Sample; chaseNs: number; ns: number }[] => {
    const ns = read(sample, onSocket(socket));
    return ns === null ? [] : [{ sample, chaseNs: nominalOf(sample), ns }];
  });
  const rates = missRates(check, series, socket);
  const shareOf = (rate: "idle" | "idleAtBusiest"): number =>
    Math.min(MOST_SHARE, ...rates.map((event) => (event.busy > 0 ? event[rate] / event.busy : 1)));
  const background = shareOf("idle");

  const control = samples.some(({ unfilteredNs }) => unfilteredNs !== undefined);
  const points = counted.map(({ sample, chaseNs, ns }) =>
    control ? { x: (sample.unfilteredNs ?? chaseNs) - chaseNs, y: ns - chaseNs } : { x: chaseNs, y: ns },
  );
  const low = sumOf(samples, ({ expected }) => sumOf(expected, (term) => term.low)) / sumOf(samples, nominalOf);
  const allowed: KernelVerdict["allowed"] = control ? [-tolerance, tolerance] : [low * (1 - tolerance), 1 + tolerance];
  const judgeBeside = (share: number): KernelVerdict =>
    judgePoints({ kernel, socket: null, control, points, allowed }, [share / (1 - share), share / (1 - share)]);
  // A failure must stand even if the samples met the background at its busiest.
  const usual = judgeBeside(background);
  const verdict = usual.verdict === "fail" ? judgeBeside(shareOf("idleAtBusiest")) : usual;
  if (control) return { verdict, violation: undefined };

  const loadRate = sumOf(samples, workOf) / sumOf(samples, ({ seconds }) => seconds);
  // An event that is rare enough may not occur at all in the idle windows.
  const unseenRate = FEW_EVENTS / sumOf(check.idle, ({ seconds }) => seconds);
  if (rates.some(({ idle, busy }) => busy < CLEAN_SHARE * loadRate && busy <= 4 * (idle + unseenRate))) {
    const text = `An event of the formula saw none of the loads of the ${kernel}: its counter is dead, or its filter selects other misses.`;
    return { verdict, violation: { kind: "dead-counter", text } };
  }
  if (counted.length === 0 || background > CLEAN_SHARE) return { verdict, violation: undefined };
  const fastest = Math.min(...counted.map(({ chaseNs }) => chaseNs));
  const quiet = counted.filter(({ chaseNs }) => chaseNs <= (1 + CLEAN_SHARE) * fastest);
  const [ns, chaseNs] = [mean(quiet.map((reading) => reading.ns)), mean(quiet.map((reading) => reading.chaseNs))];
  const text = `It gives ${formatNumber(ns)} ns where a whole load takes ${formatNumber(chaseNs)} ns, and a counter should see between half and all of that.`;
  const isWithin = ns >= LEAST_SEEN * chaseNs && ns <= chaseNs * (1 + tolerance);
  if (!isWithin) {
    const deviation = deviationOfRatio("the time of a whole load", {
      value: ns / chaseNs,
      interval: null,
      allowed: [LEAST_SEEN, 1 + tolerance],
    });
    return { verdict, violation: { kind: "out-of-bounds", text, deviation } };
  }
  const law = judgeByLittlesLaw(check, samples, socket);
  const floor = law && { slope: law.ratio, interval: law.interval, allowed: [1 - tolerance, Infinity] satisfies Range };
  return { verdict, violation: law?.violation, floor };
}

/** `violation` is a failure that no slope shows. */
export function judgeLatencies(check: FormulaSamples): {
  kernels: KernelVerdict[];
  violation: Violation | undefined;
  floors: ScaleTest[];
} {
  const conditions = check.series.map((series) => judgeCondition(check, series));
  return {
    kernels: conditions.map(({ verdict }) => verdict),
    violation: conditions.find(({ violation }) => violation)?.violation,
    floors: conditions.flatMap(({ floor }) => floor ?? []),
  };
}
