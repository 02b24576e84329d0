// Groups many runs by their hardware, and finds the outliers in each group.
import { GiB, InputError, groupBy, unique } from "@pmon-bench/pmon-core";
import { median, medianAbsoluteDeviation } from "simple-statistics";
import { type Comparison, SIZE_SHARE, compareRuns } from "./compare.js";
import type { Digest } from "./digest.js";

export interface Distribution {
  name: string;
  unit: string;
  median: number;
  values: { label: string; value: number }[];
}

export interface Outlier {
  label: string;
  /** Worst first. `change` is a share of the group's median. */
  figures: { name: string; unit: string; value: number; usual: number; change: number }[];
}

export interface Group {
  hardware: string;
  runs: Digest[];
  distributions: Distribution[];
  outliers: Outlier[];
}

/** A server that should have had a run, and why it has none. */
export interface Absentee {
  label: string;
  reason: string;
}

export interface Fleet {
  /** `imported` if any run is. */
  source: Digest["source"];
  threshold: number;
  groups: Group[];
  baseline: Digest | undefined;
  comparisons: Comparison[];
  absent: Absentee[];
}

/** A smaller group has no meaningful median and scatter. */
export const FEWEST_FOR_OUTLIERS = 4;
/** Among thousands of figures, chance alone seldom goes this many standard deviations. */
const SIGMAS = 4.5;
/** Turns a median absolute deviation into a standard deviation. */
const MAD_TO_SIGMA = 1.4826;

function groupOf(hardware: string, runs: Digest[], threshold: number): Group {
  const all = runs.flatMap(({ label, figures, cpus, memoryBytes }) =>
    [
      ...figures,
      ...(cpus === 0 ? [] : [{ name: "CPUs", unit: "", value: cpus }]),
      ...(memoryBytes === null ? [] : [{ name: "Memory", unit: "GiB", value: memoryBytes / GiB }]),
    ].map(({ name, unit, value }) => ({ label, name, unit, value })),
  );
  const distributions = [...groupBy(all, ({ name }) => name)].map(([name, readings]): Distribution => ({
    name,
    unit: readings[0].unit,
    median: median(readings.map(({ value }) => value)),
    values: readings.map(({ label, value }) => ({ label, value })),
  }));
  const odd = distributions.flatMap(({ name, unit, median: usual, values }) => {
    if (values.length < FEWEST_FOR_OUTLIERS) return [];
    const least = ["GB/s", "ns"].includes(unit) ? threshold : SIZE_SHARE;
    const limit = Math.max(
      least * usual,
      SIGMAS * MAD_TO_SIGMA * medianAbsoluteDeviation(values.map(({ value }) => value)),
    );
    return values
      .filter(({ value }) => (unit === "ns" ? value - usual : usual - value) > limit)
      .map(({ label, value }) => ({ label, name, unit, value, usual, change: value / usual - 1 }));
  });
  const outliers = [
    ...groupBy(
      odd.sort((a, b) => Math.abs(b.change) - Math.abs(a.change)),
      ({ label }) => label,
    ),
  ].map(([label, figures]) => ({
    label,
    figures: figures.map(({ name, unit, value, usual, change }) => ({ name, unit, value, usual, change })),
  }));
  return { hardware, runs, distributions, outliers };
}

/** Without a baseline, two or three runs are compared with the first. */
export function surveyFleet(
  runs: readonly Digest[],
  given: Digest | undefined,
  threshold: number,
  absent: Absentee[] = [],
): Fleet {
  const sources = unique([...runs, ...(given ? [given] : [])].map(({ source }) => source));
  if (sources.length > 1 && sources.includes("simulated"))
    throw new InputError(
      `${[...runs, given].find((run) => run?.source === "simulated")?.label ?? ""} is simulated, and others are not. Compare each kind by itself.`,
    );
  const baseline = given ?? (runs.length > 1 && runs.length < FEWEST_FOR_OUTLIERS ? runs[0] : undefined);
  return {
    source: sources.includes("imported") ? "imported" : (sources[0] ?? "measured"),
    threshold,
    groups: [...groupBy(runs, ({ hardware }) => hardware)]
      .map(([hardware, peers]) => groupOf(hardware, peers, threshold))
      .sort((a, b) => b.runs.length - a.runs.length),
    baseline,
    comparisons: baseline
      ? runs.filter((run) => run !== baseline).map((run) => compareRuns(baseline, run, threshold))
      : [],
    absent,
  };
}
