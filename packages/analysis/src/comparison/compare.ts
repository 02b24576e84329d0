// One run against a baseline. All arithmetic is on logarithms, in which a gain and a loss weigh the same.
import { GiB, groupBy, sumOf } from "@pmon-bench/pmon-core";
import jStat from "jstat";
import { median, rootMeanSquare, sampleStandardDeviation, sampleVariance } from "simple-statistics";
import type { Digest, Figure } from "./digest.js";

export interface Difference {
  name: string;
  unit: string;
  /** Null for a whole kind of figures. */
  baseline: number | null;
  value: number | null;
  /** As a share of the baseline, and how large a change noise alone could give. Null where that cannot be told. */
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
}

interface Pair {
  before: Figure;
  now: Figure;
  shift: number;
}

/** High, since a run has dozens of figures and any one of them can refuse it. */
const CONFIDENCE = 0.999;
/** Runs are taken to differ by at most this many standard deviations of their samples. So on a quiet server, faults hide no other. */
const MOST_DRIFT = 10;
/** Equal servers report slightly different amounts of memory. */
export const SIZE_SHARE = 0.02;

const marginOf = (variance: number, freedom: number): number =>
  jStat.studentt.inv((1 + CONFIDENCE) / 2, freedom) * Math.sqrt(variance);

function deviationsOf(pairs: readonly Pair[]): number[] {
  return pairs
    .flatMap(({ before, now }) => [before, now])
    .flatMap(({ samples }) => (samples.length > 1 ? sampleStandardDeviation(samples.map(Math.log)) : []));
}

function sampleNoise({ before, now }: Pair): number {
  const logs = [before, now].map(({ samples }) => samples.map(Math.log));
  if (logs.some((own) => own.length < 2)) return Infinity;
  return marginOf(
    sumOf(logs, (own) => sampleVariance(own) / own.length),
    sumOf(logs, (own) => own.length - 1),
  );
}

/** Samples follow each other closely, and runs differ more. How unevenly figures of one kind have moved shows by how much. */
function unevenness(pairs: readonly Pair[]): number {
  const kinds = [...groupBy(pairs, ({ before }) => before.kind).values()].filter((own) => own.length > 1);
  const freedom = sumOf(kinds, (own) => own.length - 1);
  const squares = sumOf(kinds, (own) => (own.length - 1) * sampleVariance(own.map(({ shift }) => shift)));
  // On a shared host a few figures jump far, both ways. A fault makes none better, so the largest gain shows how far.
  const gains = kinds.flatMap((own) => {
    const usual = median(own.map(({ shift }) => shift));
    return own.map(({ before, shift }) =>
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

function compareFigures(baseline: Digest, run: Digest, threshold: number): Difference[] {
  const figures = new Map(run.figures.map((figure) => [figure.name, figure]));
  const pairs = baseline.figures.flatMap((before): Pair[] => {
    const now = figures.get(before.name);
    return now ? [{ before, now, shift: Math.log(now.value / before.value) }] : [];
  });
  const deviations = deviationsOf(pairs);
  const mostDrift = deviations.length > 0 ? MOST_DRIFT * rootMeanSquare(deviations) : Infinity;

  return [...groupBy(baseline.figures, ({ kind }) => kind)].flatMap(([kind, wanted]) => {
    const own = pairs.filter(({ before }) => before.kind === kind);
    const rows = wanted.map((before): Difference => {
      const [{ name, unit, value }, pair] = [before, own.find((one) => one.before === before)];
      if (!pair) return { name, unit, baseline: value, value: null, change: null, noise: null, outcome: "missing" };
      const drift = Math.max(...[pairs, own].map((some) => unevenness(some.filter((other) => other !== pair))));
      return {
        name,
        unit,
        baseline: value,
        value: pair.now.value,
        ...judgeShift(pair.shift, Math.max(sampleNoise(pair), Math.min(drift, mostDrift)), unit, threshold),
      };
    });
    if (own.length < 2) return rows;
    // A loss that noise hides in each figure still shows in all of them together. But what makes samples scatter can also slow
    // a whole run, and more figures do not average that out.
    const [shifts, { unit }] = [own.map(({ shift }) => shift), wanted[0]];
    const noise =
      marginOf(sampleVariance(shifts) / shifts.length, shifts.length - 1) + median([0, ...deviationsOf(own)]);
    return [
      {
        name: `All ${own.length} ${kind} figures`,
        unit,
        baseline: null,
        value: null,
        ...judgeShift(median(shifts), noise, unit, threshold),
      },
      ...rows,
    ];
  });
}

/** Only servers of one kind should have as much. */
function compareSizes(baseline: Digest, run: Digest): Difference[] {
  const sizes = [
    ["CPUs", "", baseline.cpus, run.cpus],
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
  const differences = [...compareSizes(baseline, run), ...compareFigures(baseline, run, threshold)];
  const nowFailing = run.verdicts.flatMap(({ metric, verdict }) =>
    verdict === "fail" && baseline.verdicts.some((before) => before.metric === metric && before.verdict === "pass")
      ? metric
      : [],
  );
  const has = (wanted: Difference["outcome"]): boolean => differences.some(({ outcome }) => outcome === wanted);
  const isWhole = baseline.figures.length > 0 && !has("missing") && run.unfinished === undefined;
  return {
    label: run.label,
    outcome: has("regression") || nowFailing.length > 0 ? "regression" : isWhole ? "accepted" : "incomplete",
    differences,
    nowFailing,
  };
}
