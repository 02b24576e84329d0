import { type Quantity, type CountedMetric, type ObservedTraffic, sumOf, valueReader } from "@pmon-bench/pmon-core";

/** In bytes per second, summed over the sockets. Null unless every part was counted. */
export function countedRate(
  { counted }: ObservedTraffic,
  subjects: readonly CountedMetric[],
  names: readonly Quantity[],
): number | null {
  const metrics = subjects.filter(({ name }) => names.some((wanted) => wanted === name));
  if (!counted || metrics.length < names.length) return null;
  const values = valueReader(metrics)(counted).map(({ value }) => value);
  return values.length === 0 || values.includes(null) ? null : sumOf(values, (value) => value ?? 0) / counted.seconds;
}
