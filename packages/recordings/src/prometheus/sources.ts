// Tells a server whose labels changed, or that two jobs scrape, from several servers that share an instance label. Those
// are common, since an agent on each server scrapes the same loopback address.
import { InputError, unique } from "@pmon-bench/pmon-core";
import type { Labels } from "./answers.js";
import { type Samples, joinBlocks, rankOf } from "./samples.js";

/** The samples of one counter that have the same labels. */
export interface Source {
  labels: Labels;
  blocks: Samples[];
}

/** A range query's sample may be this much older than its time says. */
const LOOKBACK_SECONDS = 300;
const PROBES = 32;

/** A counter's value lies between its earlier and its later ones, whoever scrapes it. Most probes must fail, as a reset fails a few. */
function areDifferentCounters(a: Samples, b: Samples): boolean {
  const first = rankOf(a.times, (b.times[0] ?? NaN) + LOOKBACK_SECONDS) + 1;
  const count = rankOf(a.times, (b.times.at(-1) ?? NaN) - LOOKBACK_SECONDS) + 1 - first;
  if (count <= 0) return false;
  const probes = Array.from({ length: PROBES }, (_, probe) => first + Math.floor((probe * count) / PROBES));
  const failed = probes.filter((index) => {
    const [time = NaN, value = NaN] = [a.times[index], a.values[index]];
    const before = rankOf(b.times, time - LOOKBACK_SECONDS);
    const after = rankOf(b.times, time + LOOKBACK_SECONDS) + 1;
    // Labels that changed and changed back leave a hole, in which the exporter may have restarted.
    if (after - before <= 2) return false;
    const [least = NaN, most = NaN] = [b.values[before], b.values[after]];
    return least <= most && (value < least || value > most);
  });
  return failed.length > PROBES / 2;
}

function describeDifference(own: Labels, other: Labels): string {
  const names = unique([...Object.keys(own), ...Object.keys(other)]).filter((name) => own[name] !== other[name]);
  return `{${names.map((name) => `${name}=${JSON.stringify(own[name] ?? "")}`).join(",")}}`;
}

/** Throws if two sources of a counter have different counts at the same time. */
export function checkIsOneServer(path: string, sources: readonly Source[]): void {
  if (sources.length < 2) return;
  const joined = sources.map(({ labels, blocks }) => ({ labels, samples: joinBlocks(blocks) }));
  for (const [index, a] of joined.entries())
    for (const b of joined.slice(index + 1))
      if (areDifferentCounters(a.samples, b.samples) || areDifferentCounters(b.samples, a.samples))
        throw new InputError(
          `${path} holds several servers under one instance label: ${describeDifference(a.labels, b.labels)} and ${describeDifference(b.labels, a.labels)} have different counts at the same time. Add one server's labels to the query.`,
        );
}
