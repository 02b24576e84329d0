import { max, median, min } from "simple-statistics";

export interface Comparison {
  ours: number;
  theirs: number;
  /** The median of the pairs' own ratios, which a drifting machine affects least. */
  ratio: number;
  lowest: number;
  highest: number;
}

/** Measures both sides in turn, and swaps who goes first in each pair. */
export function comparePairs(pairs: number, ours: () => number, theirs: () => number): Comparison {
  const results = Array.from({ length: pairs }, (_, pair) =>
    pair % 2 === 0 ? { ours: ours(), theirs: theirs() } : { theirs: theirs(), ours: ours() },
  );
  const ratios = results.map((result) => result.ours / result.theirs);
  return {
    ours: median(results.map((result) => result.ours)),
    theirs: median(results.map((result) => result.theirs)),
    ratio: median(ratios),
    lowest: min(ratios),
    highest: max(ratios),
  };
}

/** One line of the results. It is measured only when asked for. */
export interface Contest {
  name: string;
  /** The peer's program, unless it comes with this project. */
  needs?: "likwid-bench" | "fio";
  unit: string;
  target: [least: number, most: number];
  /** The rows whose ratios' geometric mean has a target too. */
  group?: { name: string; leastMean: number };
  run(pairs: number): Promise<Comparison & { peer: string }>;
}
