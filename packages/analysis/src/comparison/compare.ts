// One run against a baseline. All arithmetic is on logarithms, in which a gain and a loss weigh the same.
import { GiB, groupBy, sumOf, unique } from "@pmon-bench/pmon-core";
import jStat from "jstat";
import { median, rootMeanSquare, sampleStandardDeviation, sampleVariance } from "simple-statistics";
import { type Digest, UNKNOWN_PROCESSOR } from "./digest.js";
import type { Figure } from "./figure.js";
import { type Matching, matchFigures } from "./matching.js";

export interface Difference {
  name: string;
  unit: string;
  /** Null in a row that summarises all figures of one kind. */
  baseline: number | null;
  value: number | null;
  /** The relative change, and the largest change that noise alone could give. Each is null where it is unknown. */
  change: number | null;
  noise: number | null;
  /** `within noise` is a change beyond the threshold that may be chance. */
  outcome: "regression" | "better" | "same" | "within noise" | "missing";
}

export interface Comparison {
  label: string;
  outcome: "accepted" | "regression" | "incomplete";
  differences: Difference[];
  /** Metrics that passed in the baseline and fail here. */
  nowFailing: string[];
  /** The types of step in which something failed, if any did. */
  failedSteps?: string[];
  /** Where the two runs' hardware, tools or methods differ, if they do. */
  cautions?: string[];
}

interface Pair {
  before: Figure;
  now: Figure;
  shift: number;
}

/** The confidence is high because a run has dozens of figures, and a false alarm in any one makes it a regression. */
const CONFIDENCE = 0.999;
/**
 * Run-to-run noise is capped at this many standard deviations of the samples. Without the cap, real regressions on a
 * quiet server would pass for noise and hide each other.
 */
const MOST_DRIFT = 10;
/** Equal servers report slightly different amounts of memory. */
export const SIZE_SHARE = 0.02;

const marginOf = (variance: number, freedom: number): number =>
  jStat.studentt.inv((1 + CONFIDENCE) / 2, freedom) * Math.sqrt(variance);

const isImported = ({ before, now }: Pair): boolean => (before.tool ?? now.tool) !== undefined;

function deviationsOf(pairs: readonly Pair[]): number[] {
  return pairs
    .flatMap(({ before, now }) => [before, now])
    .flatMap(({ samples }) => (samples.length > 1 ? sampleStandardDeviation(samples.map(Math.log)) : []));
}

function sampleNoise({ before, now }: Pair): number {
  const logs = [before, now].map(({ samples }) => samples.map(Math.log));
  if (logs.some((samples) => samples.length < 2)) return Infinity;
  return marginOf(
    sumOf(logs, (samples) => sampleVariance(samples) / samples.length),
    sumOf(logs, (samples) => samples.length - 1),
  );
}

/**
 * Estimates run-to-run noise, which exceeds that between samples, from how unevenly the figures of one kind changed.
 */
function unevenness(pairs: readonly Pair[]): number {
  const kinds = [...groupBy(pairs, ({ before }) => before.kind).values()].filter((ofKind) => ofKind.length > 1);
  const freedom = sumOf(kinds, (ofKind) => ofKind.length - 1);
  const squares = sumOf(kinds, (ofKind) => (ofKind.length - 1) * sampleVariance(ofKind.map(({ shift }) => shift)));
  // On a shared host a few figures jump far in either direction. No fault improves a figure, so the largest gain is
  // noise.
  const gains = kinds.flatMap((ofKind) => {
    const usual = median(ofKind.map(({ shift }) => shift));
    return ofKind.map(({ before, shift }) =>
      Math.min(...[shift, shift - usual].map((move) => (before.unit === "ns" ? -move : move))),
    );
  });
  return freedom < 2 ? 0 : Math.max(marginOf(squares / freedom, freedom), 2 * Math.max(...gains));
}

function judgeShift(
  shift: number,
  noise: number,
  unit: string,
  threshold: number,
): Pick<Difference, "change" | "noise" | "outcome"> {
  const change = Math.expm1(shift);
  const isBetter = shift > 0 === (unit !== "ns");
  const outcome =
    Math.abs(change) <= threshold
      ? "same"
      : Math.abs(shift) <= noise
        ? "within noise"
        : isBetter
          ? "better"
          : "regression";
  return { change, noise: Number.isFinite(noise) ? Math.abs(Math.expm1(shift < 0 ? -noise : noise)) : null, outcome };
}

function compareFigures({ matches, expected }: Matching, threshold: number): Difference[] {
  const pairs = [...matches].map(([before, now]): Pair => ({ before, now, shift: Math.log(now.value / before.value) }));
  const deviations = deviationsOf(pairs);
  const mostDrift = deviations.length > 0 ? MOST_DRIFT * rootMeanSquare(deviations) : Infinity;

  return [...groupBy(expected, ({ kind }) => kind)].flatMap(([kind, wanted]) => {
    const ofKind = pairs.filter(({ before }) => before.kind === kind);
    const rows = wanted.map((before): Difference => {
      const [{ name, unit, value }, pair] = [before, ofKind.find((candidate) => candidate.before === before)];
      if (!pair) return { name, unit, baseline: value, value: null, change: null, noise: null, outcome: "missing" };
      // An imported figure has no samples. If its noise counted as boundless, no loss would ever show.
      if (isImported(pair)) {
        const both = pair.now.name === name ? name : `${name}, against ${pair.now.name}`;
        const judged = judgeShift(pair.shift, 0, unit, threshold);
        return { name: both, unit, baseline: value, value: pair.now.value, ...judged, noise: null };
      }
      const drift = Math.max(...[pairs, ofKind].map((some) => unevenness(some.filter((other) => other !== pair))));
      return {
        name,
        unit,
        baseline: value,
        value: pair.now.value,
        ...judgeShift(pair.shift, Math.max(sampleNoise(pair), Math.min(drift, mostDrift)), unit, threshold),
      };
    });
    if (ofKind.length < 2 || ofKind.some(isImported)) return rows;
    // A loss that noise hides in each figure still shows in all of them together. The samples' scatter is added to the
    // margin, because its cause can also slow a whole run, and more figures do not average that out.
    const [shifts, { unit }] = [ofKind.map(({ shift }) => shift), wanted[0]];
    const noise =
      marginOf(sampleVariance(shifts) / shifts.length, shifts.length - 1) + median([0, ...deviationsOf(ofKind)]);
    return [
      {
        name: `All ${ofKind.length} ${kind} figures`,
        unit,
        baseline: null,
        value: null,
        ...judgeShift(median(shifts), noise, unit, threshold),
      },
      ...rows,
    ];
  });
}

/** Compares the number of CPUs and the memory size, but only between servers with the same processors. */
function compareSizes(baseline: Digest, run: Digest): Difference[] {
  const sizes = [
    ["CPUs", "", baseline.cpus || NaN, run.cpus || NaN],
    ["Memory", "GiB", (baseline.memoryBytes ?? NaN) / GiB, (run.memoryBytes ?? NaN) / GiB],
  ] as const;
  return sizes
    .filter(([, , before, now]) => baseline.hardware === run.hardware && Math.abs(now / before - 1) > SIZE_SHARE)
    .map(([name, unit, before, now]) => ({
      name,
      unit,
      baseline: before,
      value: now,
      ...judgeShift(Math.log(now / before), 0, unit, SIZE_SHARE),
    }));
}

/** A regression is a loss that is beyond both the threshold and the noise. */
export function compareRuns(baseline: Digest, run: Digest, threshold: number): Comparison {
  const matching = matchFigures(baseline.figures, run.figures, run.leftOut);
  const differences = [...compareSizes(baseline, run), ...compareFigures(matching, threshold)];
  const nowFailing = run.verdicts.flatMap(({ metric, verdict }) =>
    verdict === "fail" && baseline.verdicts.some((before) => before.metric === metric && before.verdict === "pass")
      ? metric
      : [],
  );
  const has = (wanted: Difference["outcome"]): boolean => differences.some(({ outcome }) => outcome === wanted);
  const isNamed = ({ hardware }: Digest): boolean => !hardware.includes(UNKNOWN_PROCESSOR);
  const isOtherHardware = baseline.hardware !== run.hardware && isNamed(baseline) && isNamed(run);
  const cautions = [
    ...(isOtherHardware ? [`The baseline is of ${baseline.hardware}, and this run of ${run.hardware}.`] : []),
    ...matching.cautions,
  ];
  const isWhole = matching.matches.size > 0 && !has("missing") && run.unfinished === undefined && !run.failures;
  return {
    label: run.label,
    outcome: has("regression") || nowFailing.length > 0 ? "regression" : isWhole ? "accepted" : "incomplete",
    differences,
    nowFailing,
    ...(run.failures && { failedSteps: unique(run.failures.map(({ measure }) => measure)) }),
    ...(cautions.length > 0 && { cautions }),
  };
}
