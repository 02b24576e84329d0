import {
  type CountedMetric,
  type ObservedTraffic,
  type Quantity,
  formatNumber,
  sumOf,
  valueReader,
} from "@pmon-bench/pmon-core";
import type { Content } from "../page/html.js";
import { folded, table } from "../page/parts.js";

const TRAFFIC_HEADINGS = ["Quantity", "Socket", "Counted GB/s", "Expected GB/s"];

/** Each row has one socket's counted and expected traffic. Without counts there are no rows. */
export function observedTrafficRows(
  traffic: ObservedTraffic | undefined,
  subjects: readonly CountedMetric[],
): string[][] {
  const counted = traffic?.counted;
  if (!counted) return [];
  const seconds = traffic.threadSeconds ?? counted.seconds;
  const rate = (bytes: number): string => formatNumber(Math.round(bytes / seconds / 1e7) / 100);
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

export function observedTrafficTable(
  points: readonly { label: string; traffic: ObservedTraffic | undefined }[],
  subjects: readonly CountedMetric[],
): Content {
  const rows = points.flatMap(({ label, traffic }) =>
    observedTrafficRows(traffic, subjects).map((row) => [label, ...row]),
  );
  return rows.length > 0 && folded("Counted beside expected traffic", table(["Point", ...TRAFFIC_HEADINGS], rows));
}
