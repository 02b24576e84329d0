// Turns a recording's sums into the counts and formulas of a run file.
import {
  type Count,
  QUANTITY_NAMES,
  type Quantity,
  type Recording,
  type CountedMetric,
  eventLabel,
  groupBy,
  unique,
} from "@pmon-bench/pmon-core";
import { addRecordingWarnings } from "./warnings.js";
import { socketsOf, withoutDeadBoxes, withoutFillers } from "./places.js";
import { SOURCES, type Source } from "./sources.js";
import type { Series, Tally } from "./tally.js";

/** Tools print two decimals. */
const HUNDREDTHS = 0.01;

/** One event may have been recorded under two spellings, or both merged and for a box. */
function withoutRepeats(all: readonly Series[]): Series[] {
  return [...groupBy(all, ({ part }) => part).values()].flatMap((partSeries) => {
    const counted = partSeries.toSorted((a, b) => Math.sign(b.seconds) - Math.sign(a.seconds));
    const merged = counted.find(({ box }) => box === null);
    if (merged) return counted.filter(({ event, box }) => event === merged.event && box === null);
    return [...groupBy(counted, ({ box, place }) => `${box ?? ""} ${place}`).values()].map(([first]) => first);
  });
}

export function summarize(tally: Tally): Pick<Recording, "seconds" | "subjects" | "counts" | "timeline" | "warnings"> {
  const all = withoutDeadBoxes(withoutFillers([...tally.series.values()], tally), tally).map((series) => ({
    ...series,
    seconds: series.seconds && series.seconds + series.idleSeconds,
  }));
  const socketOf = socketsOf(all, tally);
  const ns = (seconds: number): string => BigInt(Math.round(seconds * 1e9)).toString();
  const countOf = (series: Series, event: string, count: number): Count => ({
    event,
    pmu: series.box ?? series.event,
    cpu: null,
    socket: socketOf(series),
    count: BigInt(Math.round(count)).toString(),
    enabledNs: ns(tally.seconds),
    // Sums of the same times in another order differ in their last digits.
    runningNs: ns(series.seconds > (1 - 1e-9) * tally.seconds ? tally.seconds : series.seconds),
  });
  const counts: Count[] = [];
  const events = [...groupBy(all, ({ event }) => event)].map(([name, eventSeries]): CountedMetric => {
    const scale = eventSeries.every(({ total }) => Number.isInteger(total)) ? 1 : HUNDREDTHS;
    const label = eventLabel(name);
    for (const series of eventSeries) counts.push(countOf(series, label, series.total / scale));
    return {
      name,
      formula: `"${label}"`,
      unit: eventSeries[0].unit || "events",
      scale,
      isEvent: scale === 1,
      caveat: null,
    };
  });

  const bySource = groupBy(all, ({ source }) => source);
  const usable = (source: Source): boolean => bySource.get(source)?.some(({ seconds }) => seconds > 0) ?? false;
  const whole = (source: Source): boolean => bySource.get(source)?.every(({ seconds }) => seconds > 0) ?? false;
  const chosen = new Map<Quantity, Series[]>();
  const sources = unique([...SOURCES, ...all.flatMap(({ source }) => source ?? [])]);
  for (const source of [...sources.filter(whole), ...sources.filter(usable), ...sources]) {
    const sourceSeries = bySource.get(source);
    if (sourceSeries && !chosen.has(source.quantity)) chosen.set(source.quantity, withoutRepeats(sourceSeries));
  }
  const bytesOf = (quantity: Quantity): string => `"bytes of ${quantity}"`;
  for (const [quantity, quantitySeries] of chosen)
    for (const series of quantitySeries)
      counts.push(countOf(series, bytesOf(quantity).slice(1, -1), series.total * series.bytesPerUnit));
  const quantities = QUANTITY_NAMES.flatMap((name): CountedMetric[] => {
    const parts = chosen.has(name) ? [name] : name === "dram.total" ? (["dram.read", "dram.write"] as const) : [name];
    if (!parts.every((part) => chosen.has(part))) return [];
    const names = unique(parts.flatMap((part) => chosen.get(part) ?? []).map(({ event }) => event));
    return [
      {
        name,
        formula: parts.map(bytesOf).join(" + "),
        unit: "bytes",
        scale: 1,
        isEvent: false,
        caveat: `From ${names.join(", ")}.`,
      },
    ];
  });

  addRecordingWarnings(all, [...chosen.values()].flat(), tally);
  if (quantities.length === 0) tally.notes.add("None of these events is known to count a quantity.");
  if (!tally.knowsSeconds)
    tally.notes.add(
      "The recording does not say how long it took, so it gives no rates. Give --seconds, or record duration_time too.",
    );
  const series = [...chosen].flatMap(([quantity, quantitySeries]) =>
    [...groupBy(quantitySeries, socketOf)].map(([socket, local]) => ({
      name: quantity,
      socket,
      unit: "bytes/s",
      tracks: local.map(({ track }) => track),
    })),
  );
  return {
    seconds: tally.knowsSeconds ? tally.seconds : null,
    subjects: [...quantities, ...events],
    counts,
    timeline: tally.timeline.build(series),
    warnings: tally.notes.list(),
  };
}
