// What a wrong share or occupancy looks like.
import { type FormulaSamples, QUANTITIES, type Quantity, sumOf } from "@pmon-bench/pmon-core";
import type { ComparisonVerdict } from "./comparisons.js";
import { type Diagnosis, describeFactor, isNear } from "./factors.js";
import type { LevelReading } from "./level-readings.js";

const SWAPS: Partial<Record<Quantity, string>> = {
  "dram.readShare": "Reads and writes are swapped: it gives the share of writes.",
  "dram.writeShare": "Reads and writes are swapped: it gives the share of reads.",
  "miss.localShare": "Local and remote are swapped: it gives the remote share.",
  "miss.remoteShare": "Local and remote are swapped: it gives the local share.",
};

/** Each comparison is that of the reading at the same place. */
export function causeOfLevel(
  comparisons: readonly ComparisonVerdict[],
  readings: readonly LevelReading[],
  check: FormulaSamples,
): Diagnosis {
  if (comparisons.every(({ verdict }, index) => verdict !== "fail" || readings[index]?.isControl))
    return {
      kind: "filter",
      text: "It also counts requests that it should leave out, so a filter is wrong or missing.",
    };
  const { quantity, tolerance, metric } = check;
  const read = comparisons.flatMap(({ value, expected, allowed: [low, high] }) =>
    value === null || expected === null ? [] : { value, expected, low: low ?? -Infinity, high: high ?? Infinity },
  );
  const isRightAs = (corrected: (value: number) => number): boolean =>
    read.every(({ value, low, high }) => corrected(value) >= low - tolerance && corrected(value) <= high + tolerance);
  const factor = sumOf(read, ({ value, expected }) => value * expected) / sumOf(read, ({ expected }) => expected ** 2);
  const isScaled = factor !== 0 && isRightAs((value) => value / factor);
  const isShare = QUANTITIES[quantity].unit === "fraction";
  if (isShare && isScaled && isNear(factor, 0.01) && metric.isPercent)
    return { kind: "percent", factor, text: "It gives a fraction where percent was declared. Multiply it by 100." };
  if (isShare && isScaled && isNear(factor, 100) && !metric.isPercent)
    return {
      kind: "percent",
      factor,
      text: 'It gives percent where a fraction was declared. Give "percent" as its unit.',
    };
  if (isScaled) return { ...describeFactor(factor, check, false), factor };
  if (read.every(({ value }) => Math.abs(value) <= tolerance))
    return { kind: "dead-counter", text: "It stays at 0: a dead counter, or an event or filter that matches nothing." };
  if (isShare && read.every(({ value }) => Math.abs(value - 1) <= tolerance))
    return { kind: "filter", text: "It stays at 1, so the filter of its numerator has no effect or is missing." };
  if (isShare && isRightAs((value) => 1 - value))
    return { kind: "swapped", text: SWAPS[quantity] ?? "Hits and misses are swapped: it gives the hit ratio." };
  if (isRightAs((value) => 1 / value)) return { kind: "inverted", text: "Its numerator and denominator are swapped." };
  return { kind: "unknown", text: "The pattern fits no known fault." };
}
