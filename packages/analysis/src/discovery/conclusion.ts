// Joins a search's proposals to the verdicts on them.
import { elementAt, groupBy, plural, unique } from "@pmon-bench/pmon-core";
import type { Verdict } from "../verdict/verdict.js";
import { describeDistinction, describeTwins } from "./distinctions.js";
import { type Proposal, codesOf } from "./proposals.js";
import type { SearchProblem } from "./sums.js";

export interface JudgedProposal {
  proposal: Proposal;
  /** The search that proposed it. */
  problem: SearchProblem;
  verdict: Verdict;
}

export interface FoundFormula extends Pick<Verdict, "verdict" | "slope" | "interval" | "source" | "reason" | "cause"> {
  formula: string;
  terms: { event: string; coefficient: number; description: string | null }[];
  /** What would tell it from the first formula that passed. Null for that one, and for any that did not pass. */
  distinction: string | null;
  notes: string[];
}

export interface FoundFormulas {
  /** Those that passed, best first. If none did, those that came nearest. */
  formulas: FoundFormula[];
  /** Those that fitted the search and did not pass, if another did. */
  rejected: FoundFormula[];
}

const OUTCOME_ORDER = ["pass", "inconclusive", "fail", "unsupported"];

/** The search has kernels that a validation lacks, so a formula must satisfy both. */
export function hasPassed({ proposal, verdict }: JudgedProposal): boolean {
  return verdict.verdict === "pass" && proposal.miss === undefined;
}

function outcomeOf(judged: JudgedProposal): Pick<Verdict, "verdict" | "reason"> {
  const { verdict, reason } = judged.verdict;
  return verdict === "pass" && !hasPassed(judged)
    ? { verdict: "inconclusive", reason: "It agrees with the validation's kernels, and not with the search's." }
    : { verdict, reason };
}

function notesOn(judged: JudgedProposal): string[] {
  const { terms, miss, fittingCoefficient, otherMasks = 0 } = judged.proposal;
  const notes = hasPassed(judged)
    ? [
        describeTwins(terms, judged.problem),
        unique(terms.map(({ profile }) => profile.box)).length > 1 &&
          "It joins counts from different kinds of box, so it may miss a kind of request that no kernel causes.",
        otherMasks > 0 &&
          `The search also fits ${plural(otherMasks, "other choice")} of unit mask. A bit that no kernel exercises may be missing from this one.`,
      ]
    : [
        miss,
        fittingCoefficient !== undefined &&
          `Its event would fit the search with a coefficient of ${Number(fittingCoefficient.toPrecision(3))}, so it may see a fixed share of the traffic.`,
      ];
  return notes.filter((note) => typeof note === "string");
}

function describe(judged: JudgedProposal, best?: JudgedProposal): FoundFormula {
  const { formula, terms } = judged.proposal;
  const { slope, interval, source, cause } = judged.verdict;
  return {
    formula,
    ...outcomeOf(judged),
    ...{ slope, interval, source, cause },
    terms: terms.map(({ profile: { event, description = null }, coefficient }) => ({
      event,
      coefficient,
      description,
    })),
    distinction: best && best !== judged ? describeDistinction(terms, best.proposal.terms, judged.problem) : null,
    notes: notesOn(judged),
  };
}

/** `judged` has the best of each validation first. */
export function concludeSearch(judged: readonly JudgedProposal[]): FoundFormulas {
  const others = judged
    .filter((one) => !hasPassed(one))
    .map((one) => describe(one))
    .sort((a, b) => OUTCOME_ORDER.indexOf(a.verdict) - OUTCOME_ORDER.indexOf(b.verdict));
  const alike = groupBy(judged.filter(hasPassed), ({ proposal }) => codesOf(proposal.terms));
  const passed = [...alike.values()].map(([first]) => first);
  if (passed.length === 0) return { formulas: others, rejected: [] };
  return { formulas: passed.map((one) => describe(one, elementAt(passed, 0))), rejected: others };
}
