import {
  type Quantity,
  type CountedMetric,
  type ObservedTraffic,
  formatNumber,
  sumOf,
  valueReader,
} from "@pmon-bench/pmon-core";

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

export const TRAFFIC_HEADINGS = ["Quantity", "Socket", "Counted GB/s", "Expected GB/s"];

/** Counted beside expected traffic, on each socket. Without counts there are no rows. */
export function observedTrafficRows(
  traffic: ObservedTraffic | undefined,
  subjects: readonly CountedMetric[],
): string[][] {
  const counted = traffic?.counted;
  if (!counted) return [];
  const rate = (bytes: number): string => formatNumber(Math.round(bytes / counted.seconds / 1e7) / 100);
  return valueReader(subjects)(counted).map(({ name, socket, value }) => {
    const terms = traffic.expected[name as Quantity] ?? [];
    // Traffic whose socket is not known may all be on this one, or none of it.
    const low = rate(sumOf(terms, (term) => (socket === null || term.socket === socket ? term.low : 0)));
    const high = rate(
      sumOf(terms, (term) => (socket === null || [socket, null].includes(term.socket) ? term.high : 0)),
    );
    return [
      name,
      String(socket ?? "–"),
      value === null ? "not counted" : rate(value),
      low === high ? low : `${low} to ${high}`,
    ];
  });
}
