/** Items that must share a bin. Bundles may overlap, and an item may then go in several bins. */
export type Bundle = readonly number[];

export interface Packing {
  bins: number[][];
  /** False if the search was cut short before it could rule out fewer bins. */
  proven: boolean;
}

/** The problem is as hard as graph colouring, so the search for a better packing is bounded. */
const MOST_STEPS = 4000;

const union = (a: Bundle, b: Bundle): number[] =>
  [...a, ...b.filter((item) => !a.includes(item))].sort((x, y) => x - y);
const contains = (outer: Bundle, inner: Bundle): boolean => inner.every((item) => outer.includes(item));

/** The size of a set of bundles of which no two can share a bin, found greedily from each start. */
function largestClique(clashes: readonly (readonly boolean[])[]): number {
  const sizes = clashes.map((_, start) => {
    const clique = [start];
    clashes.forEach((row, candidate) => {
      if (clique.every((member) => row[member])) clique.push(candidate);
    });
    return clique.length;
  });
  return Math.max(...sizes);
}

/** Packs bundles into the fewest bins that `fits` allows, by branch and bound. Each bundle must fit alone. */
export function pack(all: readonly Bundle[], fits: (items: Bundle) => boolean, knownLeast: number): Packing {
  const answers = new Map<string, boolean>();
  const allowed = (items: Bundle): boolean => {
    const key = items.join();
    const answer = answers.get(key) ?? fits(items);
    answers.set(key, answer);
    return answer;
  };
  // A bundle that another contains needs no place of its own.
  const largestFirst = all.toSorted((a, b) => b.length - a.length);
  const needed = largestFirst.filter(
    (bundle, index) => !largestFirst.slice(0, index).some((other) => contains(other, bundle)),
  );
  const clashCount = new Map(
    needed.map((bundle) => [bundle, needed.filter((other) => !allowed(union(bundle, other))).length]),
  );
  const bundles = needed.toSorted((a, b) => (clashCount.get(b) ?? 0) - (clashCount.get(a) ?? 0));
  const least = Math.max(
    knownLeast,
    largestClique(bundles.map((bundle) => bundles.map((other) => !allowed(union(bundle, other))))),
  );

  let best = bundles.map((bundle) => [...bundle]);
  let steps = 0;
  const search = (index: number, bins: number[][]): void => {
    const bundle = bundles[index];
    if (!bundle) {
      best = bins;
      return;
    }
    steps++;
    const choices = bins
      .map((bin, at) => ({
        at,
        items: union(bin, bundle),
        growth: bundle.filter((item) => !bin.includes(item)).length,
      }))
      .filter(({ items }) => allowed(items))
      .sort((a, b) => a.growth - b.growth)
      .map(({ at, items }) => bins.with(at, items));
    for (const next of [...choices, [...bins, union([], bundle)]]) {
      if (best.length === least || steps > MOST_STEPS + bundles.length) return;
      if (next.length < best.length) search(index + 1, next);
    }
  };
  search(0, []);
  return { bins: best, proven: best.length === least || steps <= MOST_STEPS + bundles.length };
}
