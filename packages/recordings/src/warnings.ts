// Warnings about a recording as a whole.
import { formatNumber, groupBy, plural, unique } from "@pmon-bench/pmon-core";
import { whyPartial } from "./sources.js";
import type { Series, Tally } from "./tally.js";

/** A counter that has risen in this many windows in a row, and in every one, is more likely a running total. */
const SUSPICIOUS_RISES = 8;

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
  for (const [source, sourceSeries] of groupBy(used, (series) => series.source)) {
    const why = source && whyPartial(source, unique(sourceSeries.map(({ part }) => part)));
    if (why) note(sourceSeries, why);
  }
  for (const { alias, rightConfig, rightScale, text } of platform?.kernelFaults ?? []) {
    const affected = all.filter(({ event }) => alias !== undefined && new RegExp(`\\b${alias}\\d*\\b`).test(event));
    const isFixedUpstream = (rightConfig ?? rightScale) !== undefined;
    note(affected, isFixedUpstream ? `perhaps wrong, if an older Linux kernel recorded it. ${text}` : text);
  }
}
