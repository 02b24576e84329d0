// Says what would tell apart two formulas that have both passed.
import { elementAt, unique } from "@pmon-bench/pmon-core";
import { type Row, rowSetsOf } from "./profiles.js";
import { type SearchProblem, type SumTerm, amountsIn } from "./sums.js";

const boxesOf = (terms: readonly SumTerm[]): string => unique(terms.map(({ profile }) => profile.box)).join(" and ");

/** The row in which two sums differ most, if they differ by more than the slack. */
function widestGap(
  rows: readonly Row[],
  one: readonly SumTerm[],
  other: readonly SumTerm[],
  slack: number,
): { row: Row; gap: number } | undefined {
  const others = amountsIn(rows, other);
  return amountsIn(rows, one)
    .map((amount, index) => ({ row: elementAt(rows, index), gap: amount - elementAt(others, index) }))
    .filter(({ gap }) => Math.abs(gap) > slack)
    .sort((a, b) => Math.abs(b.gap) - Math.abs(a.gap))[0];
}

function rowsOf({ kernels }: SearchProblem, terms: readonly SumTerm[]): Row[] {
  const profiles = terms.map(({ profile }) => profile);
  return elementAt(rowSetsOf(kernels, profiles), 0);
}

/** What sets a sum apart from the best one. */
export function describeDistinction(
  terms: readonly SumTerm[],
  best: readonly SumTerm[],
  problem: SearchProblem,
): string {
  const rows = rowsOf(problem, [...terms, ...best]);
  const totals = rows.filter(({ socket }) => socket === null);
  const inTotal = widestGap(totals, terms, best, problem.slack);
  if (inTotal)
    return `Under ${inTotal.row.kernel} it counts ${Math.abs(100 * inTotal.gap).toFixed(0)}% ${inTotal.gap > 0 ? "more" : "less"} than the first, and that kernel's traffic is known only as a range. Knowing the traffic exactly would decide.`;
  if (widestGap(rows, terms, best, problem.slack))
    return "It counts at the other end of a transfer than the first, so one-way traffic shows on the other socket.";
  if (boxesOf(terms) !== boxesOf(best))
    return `It counts on ${boxesOf(terms)} and the first on ${boxesOf(best)}, so only traffic that passes one and not the other would tell them apart.`;
  const eventsOnlyIn = (one: readonly SumTerm[], other: readonly SumTerm[]): string =>
    one
      .filter(({ profile }) => !other.some((term) => term.profile === profile))
      .map(({ profile: { event, description } }) => (description ? `${event} (${description})` : event))
      .join(" + ");
  return `Only traffic on which ${eventsOnlyIn(terms, best)} differs from ${eventsOnlyIn(best, terms)} would tell it from the first.`;
}

/** Two terms that follow each other may be the halves of the traffic, or one half twice. */
export function describeTwins(terms: readonly SumTerm[], problem: SearchProblem): string | undefined {
  const rows = rowsOf(problem, terms);
  const [twins] = terms.flatMap((one, index) =>
    terms
      .slice(index + 1)
      .flatMap((other) =>
        widestGap(rows, [one], [other], problem.slack / 2) ? [] : `${one.profile.event} and ${other.profile.event}`,
      ),
  );
  return (
    twins &&
    `${twins} count alike under every kernel, so the kernels cannot show that they count different parts of the traffic.`
  );
}
