// Pairs the figures of two runs, which may come from different tools, and says where they are not quite alike.
import { plural, unique } from "@pmon-bench/pmon-core";
import type { Figure } from "./figure.js";

type Tool = NonNullable<Figure["tool"]> | "pmon";

export interface Matching {
  /** The run's figure for each of the baseline's that has one. */
  matches: Map<Figure, Figure>;
  /** The baseline's figures that the run should have. Another tool's that it lacks are not among them. */
  expected: Figure[];
  cautions: string[];
}

const METHODS: Record<Tool, string> = {
  pmon: "pmon gives the median of its samples, and defeats the prefetchers by its order of loads.",
  MLC: "MLC counts bytes at the memory controllers, loads every SMT thread, and as root switches the prefetchers off for latency.",
  STREAM:
    "STREAM counts program bytes and gives its best repeat, and its compiler may have chosen non-temporal stores, which pmon's kernels of the same names do not use.",
  "likwid-bench": "likwid-bench counts program bytes, and gives the mean of its run.",
};

const toolOf = ({ tool }: Figure): Tool => tool ?? "pmon";

function cautionsOf(
  baseline: readonly Figure[],
  run: readonly Figure[],
  matching: Omit<Matching, "cautions">,
): string[] {
  const pairs = [...matching.matches];
  const unlike = unique(pairs.flatMap((pair) => (toolOf(pair[0]) === toolOf(pair[1]) ? [] : pair.map(toolOf))));
  const leftOut = baseline.filter((figure) => !matching.expected.includes(figure));
  const access = pairs.find(([before, now]) => before.access && now.access && before.access !== now.access);
  const isMissing = matching.expected.some((figure) => figure.tool && !matching.matches.has(figure));
  const extra = run.find((figure) => figure.tool && !pairs.some(([, now]) => now === figure));
  const methodsOf = (tools: readonly Tool[]): string => tools.map((tool) => METHODS[tool]).join(" ");
  return [
    unlike.length > 0 &&
      `The figures come from different tools, so a change may be the tools' and not the server's. ${methodsOf(unlike)}`,
    leftOut.length > 0 &&
      (pairs.length > 0
        ? `Not compared: ${plural(leftOut.length, "figure")} of the baseline for which the other tool has no like.`
        : `The runs have no figure with the same traffic, threads and way of counting bytes. ${methodsOf(unique([...baseline, ...run].map(toolOf)))}`),
    access &&
      `The baseline's latencies are for ${access[0].access ?? ""} access and this run's for ${access[1].access ?? ""} access, which differ by 10 ns or so on one server.`,
    isMissing &&
      extra &&
      `This run has figures that were taken otherwise and are not compared, such as "${extra.name}".`,
    pairs.some((pair) => pair.some(({ tool }) => tool)) &&
      "An imported figure is a single reading, so its noise is not known and the threshold alone decides.",
  ].filter((text) => typeof text === "string");
}

export function matchFigures(
  baseline: readonly Figure[],
  run: readonly Figure[],
  leftOutOnPurpose: readonly string[] = [],
): Matching {
  const byName = new Map(run.map((figure) => [figure.name, figure]));
  const [tools, leftOut] = [new Set(run.map(toolOf)), new Set(leftOutOnPurpose)];
  const matches = new Map<Figure, Figure>();
  const taken = new Set<Figure>();
  for (const before of baseline) {
    const now = tools.has(toolOf(before))
      ? byName.get(before.name)
      : run.find((figure) => before.counterpart && figure.counterpart === before.counterpart && !taken.has(figure));
    if (!now) continue;
    matches.set(before, now);
    taken.add(now);
  }
  // A run without any figure lacks them all, whatever tool it would have used.
  const isOwed = (figure: Figure): boolean =>
    (run.length === 0 || tools.has(toolOf(figure))) && !leftOut.has(figure.name);
  const expected = baseline.filter((figure) => matches.has(figure) || isOwed(figure));
  const comparable = baseline.filter((figure) => matches.has(figure) || !leftOut.has(figure.name));
  return { matches, expected, cautions: cautionsOf(comparable, run, { matches, expected }) };
}
