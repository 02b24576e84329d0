// Warnings about a recording as a whole.
import { PLATFORMS, formatNumber, groupBy, plural, sumOf, unique, withoutUnusedSlots } from "@pmon-bench/pmon-core";
import { boxNamedIn } from "./formats/perf-windows.js";
import { noteOtherTraffic } from "./other-traffic.js";
import { type Source, whyPartial } from "./sources.js";
import type { Series, Tally } from "./tally.js";

/** A counter that has risen in this many windows in a row, and in every one, is more likely a running total. */
const SUSPICIOUS_RISES = 8;
const LATER_DIE = /^(S\d+-D)[1-9]\d*$/;

/** Whether a die's values grew more like the sum of the first die's than like those values themselves. */
function growsLikeSum({ rises, others, first, last }: Series, firstDie: Series | undefined): boolean {
  const [asValues, asSum] = firstDie?.first
    ? [firstDie.last / firstDie.first, firstDie.total / firstDie.first]
    : [1, rises + 1];
  return others === 1 && rises > 0 && last / first > Math.sqrt(asValues * asSum);
}

/** Older versions of perf printed running totals for every die but a socket's first. */
function noteTotalsAmongDifferences(counted: readonly Series[], { notes }: Tally): void {
  const busy = counted.filter(({ total, source }) => total > 0 && source);
  for (const [event, all] of groupBy(busy, (series) => series.event)) {
    const growing = all.filter((series) => {
      const socket = LATER_DIE.exec(series.place)?.[1];
      if (socket === undefined) return false;
      const firstDie = all.find(({ place, box }) => place === `${socket}0` && box === series.box);
      return growsLikeSum(series, firstDie);
    });
    if (growing.length === 0) continue;
    const where = unique(growing.map(({ place }) => place)).join(", ");
    notes.add(
      `${event} grows like a running total under ${where}, and not under a socket's first die. If so, the sums are far too high. Older versions of perf have this fault with \`--per-die\`: record again with a newer one.`,
    );
  }
}

function noteZeros(inUse: readonly Series[], { notes }: Tally): void {
  const dram = inUse.filter(({ seconds, source }) => seconds > 0 && source?.quantity.startsWith("dram."));
  const idle = dram.filter(({ total }) => total === 0);
  if (idle.length === 0) return;
  notes.add(
    idle.length < dram.length
      ? `${idle.length} of ${plural(inUse.length, "counter")} read zero throughout. Their channels may be empty.`
      : "Every DRAM counter read zero throughout. Even an idle server has some traffic, so this is no measurement. Uncore counters cannot count per process: record system-wide, as with `perf stat -a`.",
  );
}

/** What the built-in metric of the same PMU and quantity assumes. */
function whyUnconfirmed({ pmu, quantity }: Source): string | undefined {
  const platform = PLATFORMS.find(({ pmuPrefix }) => pmuPrefix !== undefined && pmu?.startsWith(pmuPrefix));
  return Object.values(platform?.metrics ?? {}).find(({ measures }) => measures === quantity)?.unconfirmed;
}

/** Leaves out the channel slots that Linux lists and the processor does not use. */
function inUsedSlots(all: readonly Series[], { platform }: Tally): Series[] {
  const places = unique(all.map(({ place }) => place));
  const boxes = [...groupBy(all, ({ box, place }) => `${box ?? ""} ${place}`).values()].map((series) => ({
    series,
    socket: places.indexOf(series[0].place),
    box: series[0].box ?? "",
    total: sumOf(series, ({ total }) => total),
  }));
  return withoutUnusedSlots(boxes, { platform: platform?.name ?? null }).flatMap(({ series }) => series);
}

export function addRecordingWarnings(all: readonly Series[], used: readonly Series[], tally: Tally): void {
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
    counted.filter(({ rises, others }) => !tally.isFromRates && rises >= SUSPICIOUS_RISES && others === 1),
    "higher in every interval than in the last. If these are running totals, the sums are far too high.",
  );
  noteTotalsAmongDifferences(counted, tally);
  noteZeros(inUsedSlots(used, tally), tally);
  noteOtherTraffic(counted, tally);
  if (used.some(({ event, source }) => boxNamedIn(event) !== null || (/_\d+$/.test(event) && !source?.parts)))
    notes.add("The quantities sum the boxes that were recorded by name. Any others are left out.");
  for (const [source, sourceSeries] of groupBy(used, (series) => series.source)) {
    const why = source && whyPartial(source, unique(sourceSeries.map(({ part }) => part)));
    if (why) note(sourceSeries, why);
    const unconfirmed = source && whyUnconfirmed(source);
    if (unconfirmed) note(sourceSeries, `the formula is unconfirmed. ${unconfirmed}`);
  }
  for (const [caveat, affected] of groupBy(used, ({ source }) => source?.caveat)) if (caveat) note(affected, caveat);
  for (const { alias, rightConfig, rightScale, text } of platform?.kernelFaults ?? []) {
    const affected = all.filter(({ event }) => alias !== undefined && new RegExp(`\\b${alias}\\d*\\b`).test(event));
    const isFixedUpstream = (rightConfig ?? rightScale) !== undefined;
    note(affected, isFixedUpstream ? `perhaps wrong, if an older Linux kernel recorded it. ${text}` : text);
  }
}
