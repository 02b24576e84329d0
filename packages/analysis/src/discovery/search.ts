// Finds the sums of events that fit every kernel and that have no needless term.
import { elementAt, sumOf, unique } from "@pmon-bench/pmon-core";
import { type Row, countsIn, rowSetsOf } from "./profiles.js";
import { type FoundSum, rankSums } from "./ranking.js";
import { LEAST_SHARE, MOST_TERMS, type SearchProblem, type SumTerm, codeOf, coefficientsFor } from "./sums.js";

/** How many terms take part in the sums of one, two and three. Each limit keeps its search to some ten million sums. */
const POOL_SIZES = [Infinity, 4000, 400];

interface PoolTerm extends SumTerm {
  /** Its event's place in the problem's list. */
  index: number;
  amounts: number[];
}

interface FittingSum extends FoundSum {
  terms: PoolTerm[];
}

interface SumsOfOneSize {
  sums: FoundSum[];
  /** Whether there were too many terms to try every sum of them. */
  isPartial: boolean;
}

/** Terms only add, so one that overshoots a row by itself is in no sum. Those nearest to the whole traffic come first. */
function poolOf(rows: readonly Row[], { events, quantity, slack }: SearchProblem): PoolTerm[] {
  const terms = events.flatMap((profile, index) => {
    const counts = countsIn(rows, profile);
    return coefficientsFor(quantity).flatMap((coefficient) => {
      const amounts = counts.map((count) => count * coefficient);
      const overshoots = rows.some(({ high }, row) => elementAt(amounts, row) > high + slack);
      if (overshoots || !amounts.some((amount) => amount >= LEAST_SHARE)) return [];
      const distance = sumOf(
        [...rows.entries()],
        ([row, { nominal }]) => (elementAt(amounts, row) - nominal || 0) ** 2,
      );
      return { profile, coefficient, index, amounts, distance };
    });
  });
  return terms.sort((a, b) => a.distance - b.distance);
}

/**
 * Calls `visit` with each sum of `size` events that lies within every row's range. No sum has two unit masks of one
 * scanned code: they may overlap, and if they do not, their union does as well.
 */
function visitFits(
  rows: readonly Row[],
  pool: readonly PoolTerm[],
  { size, slack }: { size: number; slack: number },
  visit: (terms: PoolTerm[], amounts: number[]) => void,
): void {
  const extend = (chosen: PoolTerm[], before: number[], from: number): void => {
    const isLast = chosen.length === size - 1;
    for (let next = from; next < pool.length; next++) {
      const term = elementAt(pool, next);
      const misses = rows.some(({ low, high }, row) => {
        const amount = (before[row] ?? NaN) + (term.amounts[row] ?? NaN);
        return amount > high + slack || (isLast && amount < low - slack);
      });
      if (misses || chosen.some(({ profile }) => codeOf(profile) === codeOf(term.profile))) continue;
      const amounts = before.map((amount, row) => amount + elementAt(term.amounts, row));
      if (isLast) visit([...chosen, term], amounts);
      else extend([...chosen, term], amounts, next + 1);
    }
  };
  extend(
    [],
    rows.map(() => 0),
    0,
  );
}

/** Undefined if the sum's events were counted under no traffic, or under fewer kernels than it has terms to fit them with. */
function deviationOf(rows: readonly Row[], amounts: readonly number[], size: number): number | undefined {
  const counted = rows
    .map((row, index) => ({ ...row, amount: elementAt(amounts, index) }))
    .filter(({ amount }) => !Number.isNaN(amount));
  if (!counted.some(({ nominal }) => nominal > 0) || unique(counted.map(({ kernel }) => kernel)).length < size)
    return undefined;
  return Math.max(...counted.map(({ amount, nominal }) => Math.abs(amount - nominal)));
}

const keyOf = (terms: readonly PoolTerm[]): string => terms.map(({ index }) => index).join();

function partsOf(terms: readonly PoolTerm[]): PoolTerm[][] {
  if (terms.length < 2) return [];
  return terms.map((_, left) => terms.toSpliced(left, 1)).flatMap((part) => [part, ...partsOf(part)]);
}

/**
 * Gives the sums of one event, then those of two, and so on. A sum is needless if some of its events fit without the
 * others. Where a kernel leaves a range, they must also come as near to the nominal amount: reads alone lie within the
 * range of all traffic, if stores may evade their reads.
 */
export function* searchSums(problem: SearchProblem): Generator<SumsOfOneSize> {
  const { slack } = problem;
  const searches = rowSetsOf(problem.kernels, problem.events).map((rows) => ({ rows, pool: poolOf(rows, problem) }));
  const best = new Map<string, FittingSum>();
  const isAsNear = (terms: readonly PoolTerm[], deviation: number): boolean =>
    (best.get(keyOf(terms))?.deviation ?? Infinity) <= deviation;
  for (let size = 1; size <= MOST_TERMS; size++) {
    const poolSize = elementAt(POOL_SIZES, size - 1);
    let isPartial = false;
    for (const { rows, pool } of searches) {
      const useful = pool.filter((term) => size === 1 || !isAsNear([term], slack));
      isPartial ||= useful.length > poolSize;
      visitFits(rows, useful.slice(0, poolSize), { size, slack }, (found, amounts) => {
        const terms = found.sort((a, b) => a.index - b.index);
        const deviation = deviationOf(rows, amounts, size);
        if (deviation === undefined || isAsNear(terms, deviation)) return;
        if (!partsOf(terms).some((part) => isAsNear(part, deviation + slack)))
          best.set(keyOf(terms), { terms, deviation });
      });
    }
    const ofSize = [...best.values()].filter(({ terms }) => terms.length === size);
    yield { sums: rankSums(ofSize, problem), isPartial };
  }
}
