// Chooses which of a search's formulas get a validation.
import { elementAt, groupBy, plural, unique } from "@pmon-bench/pmon-core";
import { type NearSum, nearestSums } from "./nearest.js";
import type { FoundSum } from "./ranking.js";
import { searchSums } from "./search.js";
import { type SearchProblem, type SumTerm, codeOf, formatSum } from "./sums.js";

export interface Proposal extends NearSum {
  formula: string;
  /** How many more sums fit that differ from this one only in their unit masks. */
  otherMasks?: number;
}

export interface Proposals {
  /** The formulas to validate together, best first. */
  proposals: Proposal[];
  warnings: string[];
}

/** The same for sums that differ only in the unit masks of scanned codes. */
export function codesOf(terms: readonly SumTerm[]): string {
  return JSON.stringify(terms.map(({ profile }) => codeOf(profile)).sort());
}

/** Many unit masks of one code may fit. The narrowest stands for them, and the most exact in case the narrowest fails. */
function withFewMasks(sums: readonly FoundSum[]): Proposal[] {
  return [...groupBy(sums, ({ terms }) => codesOf(terms)).values()].flatMap((alike) => {
    const mostExact = alike.toSorted((a, b) => a.deviation - b.deviation);
    return unique([alike[0], elementAt(mostExact, 0)]).map(({ terms }) => ({
      terms,
      formula: formatSum(terms),
      otherMasks: alike.length - 1,
    }));
  });
}

/**
 * At most `limit` of the proposals, in their order. Events that count alike give many sums that differ little, so a sum
 * with an event that no earlier one has is chosen before any other.
 */
function shortlist(proposals: readonly Proposal[], limit: number): Proposal[] {
  const used = new Set<string>();
  const novel = proposals.filter(({ terms }) => {
    const before = used.size;
    for (const { profile } of terms) used.add(codeOf(profile));
    return used.size > before;
  });
  const chosen = new Set(unique([...novel, ...proposals]).slice(0, limit));
  return proposals.filter((proposal) => chosen.has(proposal));
}

/** Gives the formulas of one event that fit the search, then those of two, and so on. `tried` are left out. */
export function* proposeFitting(
  problem: SearchProblem,
  limit: number,
  tried: ReadonlySet<string>,
): Generator<Proposals> {
  for (const { sums, isPartial } of searchSums(problem)) {
    const untried = withFewMasks(sums).filter(({ formula }) => !tried.has(formula));
    const size = untried[0]?.terms.length ?? 0;
    const warnings = [
      isPartial &&
        "So many events follow the traffic that only the likeliest were tried in sums. Narrow them with --events.",
      untried.length > limit &&
        `${untried.length} formulas of ${plural(size, "event")} fit the search, and ${limit} of them were validated. Raise --limit to validate more.`,
    ];
    yield { proposals: shortlist(untried, limit), warnings: warnings.filter((warning) => warning !== false) };
  }
}

/** The formulas that come nearest without fitting. */
export function proposeNearest(problem: SearchProblem, limit: number): Proposal[] {
  return nearestSums(problem)
    .slice(0, limit)
    .map((sum) => ({ ...sum, formula: formatSum(sum.terms) }));
}
