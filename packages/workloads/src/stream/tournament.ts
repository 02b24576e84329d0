import { elementAt } from "@pmon-bench/pmon-core";
import { median } from "simple-statistics";

export interface Entry<Candidate> {
  candidate: Candidate;
  rates: number[];
}

/** In a shorter trial, start-up time would outweigh the differences between candidates. */
const SHORTEST_TRIAL_SECONDS = 0.001;
const LONGEST_TRIAL_SECONDS = 0.02;
/** However short the time, this many candidates are timed a second time, so that one lucky trial cannot win. */
const FINALISTS = 4;
/** Halving takes two trials for each candidate that it starts with. A third lets the last few be timed more often. */
const TRIALS_PER_SURVIVOR = 3;

/** Where handing out a trial is slow anyway, a longer one costs little more, and gets past filling the caches. */
function shortestTrialSeconds(overheadSeconds: number): number {
  return Math.min(LONGEST_TRIAL_SECONDS, Math.max(SHORTEST_TRIAL_SECONDS, overheadSeconds / 4));
}

/** How long a tournament takes if each trial costs `overheadSeconds` beyond the kernel's own time. */
export function tournamentSeconds(candidates: number, seconds: number, overheadSeconds: number): number {
  if (candidates < 2) return 0;
  const fewestTrials = candidates + Math.min(FINALISTS, Math.ceil(candidates / 2)) + 3;
  return Math.max(seconds, fewestTrials * (shortestTrialSeconds(overheadSeconds) + overheadSeconds));
}

/**
 * Finds the fastest candidate by successive halving. The rounds share the time that is left, and each drops the slower
 * half, so the close contenders get most of the trials. Where the time is too short for that, a round drops more. Only
 * one trial of every candidate and a final can outlast `seconds`. Candidates take turns, and each is scored against the
 * others of its turn, so a drifting machine favours none of them.
 */
export async function holdTournament<Candidate>(
  candidates: readonly Candidate[],
  seconds: number,
  measure: (candidate: Candidate, seconds: number) => Promise<number>,
  nowSeconds = (): number => performance.now() / 1000,
): Promise<{ winner: Candidate; entries: Entry<Candidate>[] }> {
  const entries = candidates.map((candidate): Entry<Candidate> => ({ candidate, rates: [] }));
  if (entries.length < 2) return { winner: elementAt(candidates, 0), entries };
  const roundsFor = (count: number): number => Math.ceil(Math.log2(count));
  const start = nowSeconds();
  // This first run is not scored. It takes the cold start, and shows what a trial costs beyond its own time.
  await measure(elementAt(candidates, 0), SHORTEST_TRIAL_SECONDS);
  const trialSeconds = Math.min(
    LONGEST_TRIAL_SECONDS,
    Math.max(
      shortestTrialSeconds(nowSeconds() - start - SHORTEST_TRIAL_SECONDS),
      seconds / roundsFor(entries.length) / entries.length / 3,
    ),
  );
  let trials = 1;
  // Starting hundreds of threads takes longer than a trial itself, so the price of a trial is taken from the clock.
  const trialsLeft = (): number => seconds / Math.max(trialSeconds, (nowSeconds() - start) / trials) - trials;
  let remaining = entries.map((entry) => ({ entry, scores: [] as number[] }));
  while (remaining.length > 1) {
    const trialsBefore = trials;
    do {
      for (const { entry } of remaining) entry.rates.push(await measure(entry.candidate, trialSeconds));
      trials += remaining.length;
      const typical = median(remaining.map(({ entry }) => elementAt(entry.rates, -1)));
      for (const { entry, scores } of remaining) scores.push(elementAt(entry.rates, -1) / typical);
    } while (
      trials - trialsBefore + remaining.length <=
      (trialsLeft() + trials - trialsBefore) / roundsFor(remaining.length)
    );
    const affordable = Math.max(FINALISTS, Math.floor(trialsLeft() / TRIALS_PER_SURVIVOR));
    remaining = remaining
      .toSorted((a, b) => median(b.scores) - median(a.scores))
      .slice(0, Math.min(affordable, Math.ceil(remaining.length / 2)));
  }
  return { winner: elementAt(remaining, 0).entry.candidate, entries };
}
