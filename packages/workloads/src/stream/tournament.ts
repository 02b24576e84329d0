import { elementAt } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";

export interface Entry<Candidate> {
  candidate: Candidate;
  rates: number[];
}

/** In a shorter trial, start-up time would outweigh the differences between candidates. */
const SHORTEST_TRIAL_SECONDS = 0.002;
const LONGEST_TRIAL_SECONDS = 0.02;

/**
 * Finds the fastest candidate by successive halving. Every round takes the same time and drops the slower half, so the
 * close contenders get most of the trials. Candidates take turns, and each is scored against the others of its turn, so
 * a drifting machine favours none of them.
 */
export async function holdTournament<Candidate>(
  candidates: readonly Candidate[],
  seconds: number,
  measure: (candidate: Candidate, seconds: number) => Promise<number>,
): Promise<{ winner: Candidate; entries: Entry<Candidate>[] }> {
  const entries = candidates.map((candidate): Entry<Candidate> => ({ candidate, rates: [] }));
  const roundSeconds = seconds / Math.ceil(Math.log2(entries.length));
  const trialSeconds = Math.min(
    LONGEST_TRIAL_SECONDS,
    Math.max(SHORTEST_TRIAL_SECONDS, roundSeconds / entries.length / 3),
  );
  let remaining = entries.map((entry) => ({ entry, scores: [] as number[] }));
  while (remaining.length > 1) {
    const turns = Math.max(1, Math.round(roundSeconds / trialSeconds / remaining.length));
    for (let turn = 0; turn < turns; turn++) {
      for (const { entry } of remaining) entry.rates.push(await measure(entry.candidate, trialSeconds));
      const typical = median(remaining.map(({ entry }) => elementAt(entry.rates, -1)));
      for (const { entry, scores } of remaining) scores.push(elementAt(entry.rates, -1) / typical);
    }
    remaining = remaining
      .toSorted((a, b) => median(b.scores) - median(a.scores))
      .slice(0, Math.ceil(remaining.length / 2));
  }
  return { winner: elementAt(remaining, 0).entry.candidate, entries };
}
