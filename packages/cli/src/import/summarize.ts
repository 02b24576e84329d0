// From a recording's sums to the counts and formulas of a run file.
import {
  type Count,
  QUANTITY_NAMES,
  type Quantity,
  type Recording,
  type Subject,
  byName,
  formatNumber,
  groupBy,
  plural,
  unique,
} from "@pmon-bench/pmon-core";
import { SOURCES, type Source } from "./sources.js";
import type { Series, Tally } from "./tally.js";

/** A counter that has risen in this many windows in a row, and in every one, is more likely a running total. */
const SUSPICIOUS_RISES = 8;
/** Tools print two decimals. */
const HUNDREDTHS = 0.01;

const numberIn = (place: string): number => Number(/\d+/.exec(place)?.[0]);

/**
 * Each series' socket. Uncore counts that are listed under a CPU or a node belong to its socket, which the recording does
 * not name, so those places are taken to be the sockets in order.
 */
function socketsOf(all: readonly Series[], { notes }: Tally): (series: Series) => number | null {
  const homes = unique(
    all.flatMap(({ source, place, total }) => (source && total > 0 && /^(CPU|N)\d/.test(place) ? place : [])),
  ).sort(byName);
  const isKnown = homes.length > 1 || numberIn(homes[0] ?? "") === 0;
  if (homes.length > 1)
    notes.add(`The uncore counts under ${homes.join(", ")} are taken to be those of sockets 0 to ${homes.length - 1}.`);
  const spread = new Set(all.flatMap(({ event, place, total }) => (total > 0 && !homes.includes(place) ? event : [])));
  return ({ place, event }) => {
    if (/^S\d/.test(place)) return numberIn(place);
    return isKnown && homes.includes(place) && !spread.has(event) ? homes.indexOf(place) : null;
  };
}

/** Tools list a box's count under one CPU, and 0 or nothing under the others. */
function withoutFillers(all: readonly Series[]): Series[] {
  const busy = new Set(all.flatMap(({ source, place, total }) => (source && total > 0 ? place : [])));
  const uncore = (series: Series): boolean => series.source !== undefined || series.box !== null;
  return all.filter(
    (series) =>
      busy.size === 0 ||
      !uncore(series) ||
      series.total > 0 ||
      busy.has(series.place) ||
      !/^(CPU|N\d|S\d+-)/.test(series.place),
  );
}

function noteDoubts(all: readonly Series[], used: readonly Series[], tally: Tally): void {
  const { notes, platform } = tally;
  const namesOf = (some: readonly Series[]): string => {
    const names = unique(some.map(({ event }) => event));
    return names.slice(0, 4).join(", ") + (names.length > 4 ? ` and ${names.length - 4} more` : "");
  };
  const note = (some: readonly Series[], text: string): void =>
    some.length > 0 ? notes.add(`${namesOf(some)}: ${text}`) : undefined;
  const counted = all.filter(({ seconds }) => seconds > 0);
  note(
    all.filter(({ seconds }) => seconds === 0),
    "not counted, which is not 0.",
  );
  note(
    counted.filter(({ seconds }) => seconds < 0.99 * tally.seconds),
    "counted during only a part of the recording, and scaled up to all of it.",
  );
  const shared = counted.filter(({ share }) => share < 0.999);
  note(
    shared,
    `multiplexed, running as little as ${formatNumber(100 * shared.reduce((least, { share }) => Math.min(least, share), 1))}% of the time. The tool has scaled the counts up, so pmon does not.`,
  );
  note(
    counted.filter(({ rises, others }) => rises >= SUSPICIOUS_RISES && others === 1),
    "higher in every interval than in the last. If these are running totals, the sums are far too high.",
  );
  const idle = used.filter(
    ({ total, seconds, source }) => total === 0 && seconds > 0 && source?.quantity.startsWith("dram."),
  );
  if (idle.length > 0 && idle.length < used.length)
    notes.add(`${idle.length} of ${plural(used.length, "counter")} read zero throughout. Their channels may be empty.`);
  if (used.some(({ event }) => /^\w+_\d+\/|_\d+$/.test(event)))
    notes.add("The quantities sum the boxes that were recorded by name. Any others are left out.");
  for (const scheduler of ["sch0", "sch1"]) {
    const own = used.filter(({ event }) => event.toLowerCase().includes(scheduler));
    if (own.length > 0 && own.length === used.filter(({ event }) => /sch[01]/i.test(event)).length)
      note(own, "only one of each channel's two schedulers, which is about half of the traffic.");
  }
  for (const { alias, rightConfig, rightScale, text } of platform?.kernelFaults ?? []) {
    const own = all.filter(({ event }) => alias !== undefined && new RegExp(`\\b${alias}\\d*\\b`).test(event));
    note(
      own,
      (rightConfig ?? rightScale) === undefined
        ? text
        : `perhaps wrong. ${text.replace("This kernel", "An older kernel")}`,
    );
  }
}

export function summarize(tally: Tally): Pick<Recording, "seconds" | "subjects" | "counts" | "timeline" | "warnings"> {
  const all = withoutFillers([...tally.series.values()]);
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
  const events = [...groupBy(all, ({ event }) => event)].map(([name, own]): Subject => {
    const scale = own.every(({ total }) => Number.isInteger(total)) ? 1 : HUNDREDTHS;
    const label = name.replaceAll('"', "'");
    for (const series of own) counts.push(countOf(series, label, series.total / scale));
    return { name, formula: `"${label}"`, unit: own[0].unit || "events", scale, isEvent: scale === 1, caveat: null };
  });

  const bySource = groupBy(all, ({ source }) => source);
  const usable = (source: Source): boolean => bySource.get(source)?.some(({ seconds }) => seconds > 0) ?? false;
  const chosen = new Map<Quantity, Series[]>();
  for (const source of [...SOURCES.filter(usable), ...SOURCES]) {
    const own = bySource.get(source);
    if (own && !chosen.has(source.quantity)) chosen.set(source.quantity, own);
  }
  const bytesOf = (quantity: Quantity): string => `"bytes of ${quantity}"`;
  for (const [quantity, own] of chosen)
    for (const series of own)
      counts.push(countOf(series, bytesOf(quantity).slice(1, -1), series.total * series.bytesPerUnit));
  const quantities = QUANTITY_NAMES.flatMap((name): Subject[] => {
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

  noteDoubts(all, [...chosen.values()].flat(), tally);
  if (quantities.length === 0) tally.notes.add("None of these events is known to count a quantity.");
  if (!tally.knowsSeconds)
    tally.notes.add(
      "The recording does not say how long it took, so it gives no rates. Give --seconds, or record duration_time too.",
    );
  const series = [...chosen].flatMap(([quantity, own]) =>
    [...groupBy(own, socketOf)].map(([socket, local]) => ({
      quantity,
      socket,
      bytesPerSecond: tally.timeline.ratesOf(local.map(({ track }) => track)),
    })),
  );
  return {
    seconds: tally.knowsSeconds ? tally.seconds : null,
    subjects: [...quantities, ...events],
    counts,
    timeline: { ends: tally.timeline.points.map(({ end }) => end), series },
    warnings: tally.notes.list(),
  };
}
