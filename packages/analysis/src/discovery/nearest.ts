// Finds the sums that come nearest when none fits. It grows them one event at a time, by least squares.
import { elementAt, sumOf } from "@pmon-bench/pmon-core";
import { Matrix, solve } from "ml-matrix";
import { type EventProfile, type Row, countsIn, excessOver, placeOf, rowSetsOf } from "./profiles.js";
import {
  LEAST_SHARE,
  MOST_TERMS,
  type SearchProblem,
  type SumTerm,
  amountsIn,
  codeOf,
  coefficientsFor,
} from "./sums.js";

/** How many sums of each size are grown further, and by how many of the events. */
const BEAM = 6;
const MOST_EVENTS = 300;
/** A further term must cut the misfit to this share. */
const WORTHWHILE = 0.5;

export interface NearSum {
  terms: SumTerm[];
  /** Says where it lies furthest from the expected traffic, if that is beyond the slack. */
  miss?: string | undefined;
  /** Set if the sum's one event fits every kernel with this coefficient, which hardware does not have. */
  fittingCoefficient?: number;
}

interface Attempt extends NearSum {
  /** The root mean square of its distances from the rows' ranges, with the least-squares coefficients and with its own. */
  freeMisfit: number;
  misfit: number;
}

function describeMiss(rows: readonly Row[], terms: readonly SumTerm[], slack: number): string | undefined {
  const [worst] = amountsIn(rows, terms)
    .map((amount, index) => ({ amount, row: elementAt(rows, index) }))
    .filter(({ amount, row }) => excessOver(row, amount) > slack)
    .sort((a, b) => excessOver(b.row, b.amount) - excessOver(a.row, a.amount));
  if (!worst) return undefined;
  const { amount, row } = worst;
  return row.nominal > 0
    ? `In the search it counted ${Math.max(0, amount).toFixed(2)} times the expected amount under ${placeOf(row)}.`
    : `In the search it counted traffic under ${placeOf(row)}, where none is expected.`;
}

function attempt(rows: readonly Row[], profiles: readonly EventProfile[], problem: SearchProblem): Attempt[] {
  const counted = rows.filter((row) => profiles.every((profile) => !Number.isNaN(countsIn([row], profile)[0])));
  if (counted.length < profiles.length || !counted.some(({ nominal }) => nominal > 0)) return [];
  const counts = new Matrix(profiles.map((profile) => countsIn(counted, profile))).transpose();
  // Two events may count alike, and only the singular value decomposition then has a solution.
  const solved = solve(counts, Matrix.columnVector(counted.map(({ nominal }) => nominal)), true).to1DArray();
  if (!solved.every((coefficient) => coefficient > 0)) return [];
  const free = profiles.map((profile, index) => ({ profile, coefficient: elementAt(solved, index) }));
  const terms = free.map(({ profile, coefficient }) => {
    const distance = (other: number): number => Math.abs(Math.log(other / coefficient));
    const byDistance = coefficientsFor(problem.quantity).toSorted((a, b) => distance(a) - distance(b));
    return { profile, coefficient: elementAt(byDistance, 0) };
  });
  const excesses = (sum: readonly SumTerm[]): number[] =>
    amountsIn(counted, sum).map((amount, index) => excessOver(elementAt(counted, index), amount));
  const misfitOf = (sum: readonly SumTerm[]): number =>
    Math.sqrt(sumOf(excesses(sum), (excess) => excess ** 2) / counted.length);
  const scales = free.length === 1 && counted.length > 1 && Math.max(...excesses(free)) <= problem.slack;
  const matters = terms.every((term) => amountsIn(counted, [term]).some((amount) => amount >= LEAST_SHARE));
  if (!matters && terms.length > 1) return [];
  const miss = describeMiss(counted, terms, problem.slack);
  return [
    {
      terms,
      miss,
      misfit: misfitOf(terms),
      freeMisfit: misfitOf(free),
      ...(scales && { fittingCoefficient: elementAt(solved, 0) }),
    },
  ];
}

/** The best sum of each size that clearly improves on the smaller ones, and any event that only lacks a coefficient. */
export function nearestSums(problem: SearchProblem): NearSum[] {
  const rowSets = rowSetsOf(problem.kernels, problem.events);
  const attempts = (sets: readonly EventProfile[][]): Attempt[] =>
    sets
      .flatMap((profiles) => rowSets.flatMap((rows) => attempt(rows, profiles, problem)))
      .sort((a, b) => a.freeMisfit - b.freeMisfit);
  const singles = attempts(problem.events.map((profile) => [profile]));
  const promising = new Set(singles.slice(0, MOST_EVENTS).flatMap(({ terms }) => terms.map(({ profile }) => profile)));
  const nearest: Attempt[] = [];
  let grown = singles;
  for (let size = 1; size <= Math.min(MOST_TERMS, problem.kernels.length); size++) {
    if (size > 1)
      grown = attempts(
        grown.slice(0, BEAM).flatMap(({ terms }) => {
          const taken = new Set(terms.map(({ profile }) => profile));
          const others = [...promising].filter((profile) =>
            terms.every((term) => codeOf(term.profile) !== codeOf(profile)),
          );
          return others.map((added) => problem.events.filter((profile) => profile === added || taken.has(profile)));
        }),
      );
    const [best] = grown.toSorted((a, b) => a.misfit - b.misfit);
    if (best?.miss !== undefined && best.misfit < WORTHWHILE * (nearest[0]?.misfit ?? Infinity)) nearest.unshift(best);
  }
  const scaled = singles.find(({ fittingCoefficient, miss }) => fittingCoefficient !== undefined && miss !== undefined);
  return scaled ? [scaled, ...nearest.filter((other) => other !== scaled)] : nearest;
}
