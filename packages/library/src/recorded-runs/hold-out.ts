// Divides recorded runs between a search for formulas and their validation.
import { elementAt, groupBy } from "@pmon-bench/pmon-core";
import type { KnownRun, KnownRuns } from "./known-runs.js";
import { writeShares } from "./mixes.js";

/** A validation needs this many runs of a kernel to know its noise. */
const FEWEST_RUNS = 2;

interface HeldOut {
  searched: KnownRun[];
  validated: KnownRun[];
  warnings: string[];
}

/** Every other one in the order of their mixes, so that the search has both extremes and the validation those between. */
function kernelsToHoldOut({ runs, rules }: KnownRuns): string[] {
  return [...groupBy(runs, ({ kernel }) => kernel)]
    .map(([kernel, [first]]) => ({ kernel, share: writeShares(first, rules)[0] }))
    .sort((a, b) => a.share - b.share)
    .slice(0, -1)
    .flatMap(({ kernel }, index) => (index % 2 === 1 ? kernel : []));
}

/** The validation gets some kernels to itself, and at least half of the runs of each other one. */
export function holdOut(known: KnownRuns): HeldOut {
  const heldOut = kernelsToHoldOut(known);
  const repeats = groupBy(
    known.runs.filter(({ kernel }) => !heldOut.includes(kernel)),
    ({ kernel, workingSetBytes, counts }) =>
      JSON.stringify([kernel, workingSetBytes, counts.map(({ event }) => event).sort()]),
  );
  const parts = [...repeats.values()].map((runs) => ({
    searched: runs.length > FEWEST_RUNS ? runs.filter((_, index) => index % 2 === 1) : [elementAt(runs, 0)],
    isSpared: runs.length > FEWEST_RUNS,
  }));
  const spent = new Set(parts.flatMap(({ searched, isSpared }) => (isSpared ? searched : [])));
  const warnings = [
    heldOut.length === 0 &&
      "With only two kernels, none could be kept from the search, so a formula may fit them by chance. Record load, store, copy, update and triad.",
    parts.some(({ isSpared }) => !isSpared) &&
      "Some kernels have fewer than three runs, so the validation reuses a run that the search saw. Record five runs of each.",
  ];
  return {
    searched: parts.flatMap(({ searched }) => searched),
    validated: known.runs.filter((run) => !spent.has(run)),
    warnings: warnings.filter((warning) => warning !== false),
  };
}
