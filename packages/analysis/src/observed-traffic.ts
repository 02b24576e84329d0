import { type Quantity, type CountedMetric, type ObservedTraffic, sumOf, valueReader } from "@pmon-bench/pmon-core";

/** In bytes a second, summed over the sockets. Null unless every part was counted. */
export function countedRate(
  { counted }: ObservedTraffic,
  subjects: readonly CountedMetric[],
  names: readonly Quantity[],
): number | null {
  const own = subjects.filter(({ name }) => names.some((wanted) => wanted === name));
  if (!counted || own.length < names.length) return null;
  const values = valueReader(own)(counted).map(({ value }) => value);
  return values.length === 0 || values.includes(null) ? null : sumOf(values, (value) => value ?? 0) / counted.seconds;
}
