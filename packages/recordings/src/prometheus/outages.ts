// Counts and describes the gaps and resets of a server's counters.
import { formatDateTime, formatSpan, plural, sumOf } from "@pmon-bench/pmon-core";
import type { Span } from "./intervals.js";

const lengthOf = ([from, to]: Span): number => to - from;

/** Spans that overlap are one outage, which several counters saw. */
export function joinSpans(spans: readonly Span[]): Span[] {
  const joined: Span[] = [];
  for (const [from, to] of spans.toSorted(([a], [b]) => a - b)) {
    const last = joined.at(-1);
    if (last && from < last[1]) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  return joined;
}

export function secondsOf(spans: readonly Span[]): number {
  return sumOf(spans, lengthOf);
}

function describeSpans(spans: readonly Span[], noun: string): string {
  const longest = spans.reduce((a, b) => (lengthOf(b) > lengthOf(a) ? b : a));
  const which = `${formatSpan(lengthOf(longest))} from ${formatDateTime(longest[0])}`;
  return spans.length === 1
    ? `1 ${noun}, over ${which}`
    : `${plural(spans.length, noun)}, over ${formatSpan(secondsOf(spans))} in all. The longest took ${which}`;
}

/** `only` names the counters that have them, if the others have none. */
export function describeGaps(gaps: readonly Span[], only: string | undefined): string {
  const subject = only === undefined ? "The history has" : `The history of ${only} has`;
  return `${subject} ${describeSpans(gaps, "gap")}. The rate in a gap is unknown, so it is left out of the percentiles.`;
}

export function describeResets(resets: readonly Span[]): string {
  return `The history has ${describeSpans(resets, "counter reset")}. The totals lack the traffic between the last scrape and the exporter's restart, and the rates leave that time out.`;
}
