import { type Quantity, type CountedMetric, type ObservedTraffic, sumOf, valueReader } from "@pmon-bench/pmon-core";

/** In bytes per second, summed over the sockets. Null unless every part was counted, on every socket that it fell on. */
export function countedRate(
  traffic: ObservedTraffic,
  subjects: readonly CountedMetric[],
  names: readonly Quantity[],
): number | null {
  const { counted, expected } = traffic;
  const metrics = subjects.filter(({ name }) => names.some((wanted) => wanted === name));
  if (!counted) return null;
  if (metrics.length < names.length)
    return names.toSorted().join() === "dram.read,dram.write" ? countedRate(traffic, subjects, ["dram.total"]) : null;
  const rows = valueReader(metrics)(counted);
  const isCounted = (name: string, socket: number | null): boolean =>
    socket === null || rows.some((row) => row.name === name && (row.socket ?? socket) === socket);
  const isWhole = names.every((name) =>
    (expected[name] ?? []).every(
      ({ socket, otherEnd = socket }) => isCounted(name, socket) && isCounted(name, otherEnd),
    ),
  );
  const values = rows.map(({ value }) => value);
  return !isWhole || values.length === 0 || values.includes(null)
    ? null
    : sumOf(values, (value) => value ?? 0) / (traffic.threadSeconds ?? counted.seconds);
}
