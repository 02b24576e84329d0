import {
  type CountedKernel,
  type CountedMetric,
  type Value,
  formatNumber,
  formatRate,
  joinPasses,
  spanNs,
  sumOf,
  valueReader,
  workPerSecond,
} from "@pmon-bench/pmon-core";

interface KernelValues {
  /** The time of all its passes together. */
  seconds: number;
  /** The part of that in which its threads ran. */
  threadSeconds: number;
  values: Value[];
  /** The kernel's bandwidth or latency by its threads' clocks, while it was counted. */
  speed: string;
}

export function valuesOfKernel({ kernel, passes }: CountedKernel, subjects: readonly CountedMetric[]): KernelValues {
  const spans = passes.map(({ threads }) => spanNs(threads) / 1e9);
  const window = joinPasses(passes);
  const rate = sumOf(passes, ({ threads }) => workPerSecond(threads)) / passes.length;
  const speed = kernel === "chase" ? `${formatNumber(1e9 / rate)} ns per load` : formatRate(rate);
  return {
    seconds: window.seconds,
    threadSeconds: sumOf(spans, (span) => span),
    values: valueReader(subjects)(window),
    speed,
  };
}
