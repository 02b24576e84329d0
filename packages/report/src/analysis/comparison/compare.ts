// One run against a baseline. All arithmetic is on logarithms, in which a gain and a loss weigh the same.
import { groupBy, sumOf } from "@pmon-bench/pmon-core";
import jStat from "jstat";
import { median, medianAbsoluteDeviation, sampleVariance } from "simple-statistics";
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

/** High, since a run has dozens of figures and any one of them can refuse it. */
const CONFIDENCE = 0.999;
/** Turns a median absolute deviation into a standard deviation. */
export const MAD_TO_SIGMA = 1.4826;
const FEWEST_FOR_SCATTER = 5;
const SCATTERS = 4;

const marginOf = (variance: number, freedom: number): number =>
  jStat.studentt.inv((1 + CONFIDENCE) / 2, freedom) * Math.sqrt(variance);

/** From both sides' samples. */
function sampleNoise(sides: readonly Figure[]): number {
  const logs = sides.map(({ samples }) => samples.map(Math.log));
  if (logs.some((own) => own.length < 2)) return Infinity;
  return marginOf(
    sumOf(logs, (own) => sampleVariance(own) / own.length),
    sumOf(logs, (own) => own.length - 1),
  );
}

function judgeShift(
  shift: number,
  noise: number,
  unit: Figure["unit"],
  threshold: number,
): Pick<Difference, "change" | "noise" | "outcome"> {
  const change = Math.expm1(shift);
  const isBetter = shift > 0 === (unit === "GB/s");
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

function compareKind(
  kind: string,
  wanted: readonly [Figure, ...Figure[]],
  run: Digest,
  threshold: number,
): Difference[] {
  const figures = new Map(run.figures.map((figure) => [figure.name, figure]));
  const shifts = wanted
    .flatMap(({ name, value }) => Math.log((figures.get(name)?.value ?? NaN) / value))
    .filter(Number.isFinite);
  // Samples follow each other closely, and runs differ more. How unevenly the figures have moved shows by how much.
  const scatter = shifts.length >= FEWEST_FOR_SCATTER ? SCATTERS * MAD_TO_SIGMA * medianAbsoluteDeviation(shifts) : 0;
  const rows = wanted.map((before): Difference => {
    const [{ name, unit }, now] = [before, figures.get(before.name)];
    if (!now) return { name, unit, baseline: before.value, value: null, change: null, noise: null, outcome: "missing" };
    return {
      name,
      unit,
      baseline: before.value,
      value: now.value,
      ...judgeShift(Math.log(now.value / before.value), Math.max(scatter, sampleNoise([before, now])), unit, threshold),
    };
  });
  if (shifts.length < 2) return rows;
  // A loss that noise hides in each figure still shows in all of them together.
  // But what makes samples scatter can also slow a whole run, and more figures do not average that out.
  const deviations = [...wanted, ...run.figures].flatMap((own) =>
    own.kind === kind && own.samples.length > 1 ? Math.sqrt(sampleVariance(own.samples.map(Math.log))) : [],
  );
  const noise =
    marginOf(sampleVariance(shifts) / shifts.length, shifts.length - 1) +
    (deviations.length > 0 ? median(deviations) : 0);
  const together = judgeShift(median(shifts), noise, wanted[0].unit, threshold);
  return [
    { name: `All ${shifts.length} ${kind} figures`, unit: wanted[0].unit, baseline: null, value: null, ...together },
    ...rows,
  ];
}

/** A regression is a loss that is beyond both the threshold and the noise. */
export function compareRuns(baseline: Digest, run: Digest, threshold: number): Comparison {
  const differences = [...groupBy(baseline.figures, ({ kind }) => kind)].flatMap(([kind, own]) =>
    compareKind(kind, own, run, threshold),
  );
  const nowFailing = run.verdicts.flatMap(({ metric, verdict }) =>
    verdict === "fail" && baseline.verdicts.some((before) => before.metric === metric && before.verdict === "pass")
      ? metric
      : [],
  );
  const has = (wanted: Difference["outcome"]): boolean => differences.some(({ outcome }) => outcome === wanted);
  const isWhole = differences.length > 0 && !has("missing") && run.unfinished === undefined;
  return {
    label: run.label,
    outcome: has("regression") || nowFailing.length > 0 ? "regression" : isWhole ? "accepted" : "incomplete",
    differences,
    nowFailing,
  };
}
