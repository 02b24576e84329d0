// By Little's law, the mean latency of misses is the number in flight divided by their rate. The chase gives the rate.
import { type FormulaSamples, type Sample, eventsIn, formatNumber, parseFormula, valueIn } from "@pmon-bench/pmon-core";
import { mean, median } from "simple-statistics";
import type { Violation } from "./cause.js";
import { deviationOfRatio } from "./deviation.js";
import { type Diagnosis, isNear } from "./factors.js";
import { meanInterval } from "./fit.js";
import type { Range } from "./kernel-verdict.js";
import { nominalOf, onSocket, readerOf, workOf } from "./readings.js";

/** An event counts the chase's loads and little else if it is this near to their number. */
const NEAR_LOADS = 0.1;
/** At least this share of a load's time is spent beyond the core's private caches, where the uncore counts it. */
export const LEAST_SEEN = 0.5;

/**
 * The latency as a share of what the platform's count of misses in flight implies. A lower one is wrong, and a higher one may
 * see more of the path.
 * A sample counts only if both formulas cover the chase's loads and no others, such as prefetches.
 */
export function judgeByLittlesLaw(
  check: FormulaSamples,
  samples: readonly Sample[],
  socket: number | null,
): { ratio: number; interval: Range; violation: (Diagnosis & Violation) | undefined } | undefined {
  const inFlight = check.crossChecks?.find(({ measures }) => measures === "miss.inFlight");
  if (!inFlight) return undefined;
  const [readNs, readInFlight, there] = [readerOf(check.metric.formula), readerOf(inFlight.formula), onSocket(socket)];
  const background = median([0, ...check.idle.flatMap((window) => readInFlight(window, there) ?? [])]);
  const events = eventsIn(parseFormula(check.metric.formula));
  const pairs = samples.flatMap((sample) => {
    const window = { seconds: sample.seconds, counts: there ? sample.counts.filter(there) : sample.counts };
    const [ns, misses, loads] = [readNs(window), readInFlight(window), workOf(sample)];
    if (ns === null || misses === null) return [];
    const impliedNs = ((misses - background) * sample.seconds * 1e9) / loads;
    const seen = impliedNs / nominalOf(sample);
    const countsLoads = events.some((event) => isNear(valueIn(window, event) ?? 0, loads, NEAR_LOADS));
    return countsLoads && seen >= LEAST_SEEN && seen <= 1 + check.tolerance ? { ns, impliedNs } : [];
  });
  const ratios = pairs.map(({ ns, impliedNs }) => ns / impliedNs);
  const interval = meanInterval(ratios);
  if (!interval) return undefined;
  const ratio = mean(ratios);
  if (interval[1] >= 1 - check.tolerance) return { ratio, interval, violation: undefined };
  const [ns, impliedNs] = [mean(pairs.map((pair) => pair.ns)), mean(pairs.map((pair) => pair.impliedNs))];
  const text = `It gives ${formatNumber(ns)} ns, where the misses in flight (${inFlight.name}) and the chase's rate give ${formatNumber(impliedNs)} ns by Little's law.`;
  const deviation = deviationOfRatio("Little's law", { value: ratio, interval, allowed: [1 - check.tolerance, null] });
  return { ratio, interval, violation: { kind: "factor", factor: ratio, text, deviation } };
}
