import { elementAt, groupBy, unique } from "../collections.js";
import { InputError } from "../errors.js";
import { type TermTree, type UncoreTerm, uncoreTermsOf } from "../formula/terms.js";
import { type UncoreEvent, isUntied } from "../uncore/uncore-event.js";
import { assignCounters, passesForCounters } from "./counters.js";
import { pack } from "./pack.js";

export interface Placement {
  event: UncoreEvent;
  /** Null for a fixed counter or a residency register. */
  counter: number | null;
  /** What its counts are filed under. An event that is in several passes has a label for each. */
  label: string;
}

export type Pass = Placement[];

export interface Schedule {
  /** Each lane has boxes of its own and takes turns through its own passes, so a crowded box slows no other. */
  lanes: Pass[][];
  /** The length of the longest lane. */
  passCount: number;
  /** Whether fewer passes have been ruled out. */
  proven: boolean;
  labels: Map<UncoreTerm, string>;
}

function eventsOf(terms: readonly UncoreTerm[]): UncoreEvent[] {
  const events = terms.flatMap(({ event }) => (event.counter0 ? [event.counter0, event] : [event]));
  return [...groupBy(events, ({ key }) => key).values()].map(([first]) => first);
}

/** The sets of terms that must be counted at the same time: each ratio that fits, and otherwise each term alone. */
function togetherIn(tree: TermTree): UncoreTerm[][] {
  if (tree.kind !== "binary") return uncoreTermsOf(tree).map((term) => [term]);
  if (tree.operator === "/") {
    const sides = [uncoreTermsOf(tree.left), uncoreTermsOf(tree.right)];
    if (sides.every((side) => side.length > 0) && assignCounters(eventsOf(sides.flat()))) return [sides.flat()];
  }
  return [...togetherIn(tree.left), ...togetherIn(tree.right)];
}

/** A ratio across boxes joins their lanes. */
function intoLanes(groups: readonly UncoreTerm[][]): UncoreTerm[][][] {
  const boxesOf = (terms: readonly UncoreTerm[]): unknown[] => terms.map(({ event }) => event.definition.box);
  let lanes: { boxes: unknown[]; groups: UncoreTerm[][] }[] = [];
  for (const group of groups) {
    const touched = lanes.filter(({ boxes }) => boxesOf(group).some((box) => boxes.includes(box)));
    const joined = {
      boxes: unique([...touched.flatMap(({ boxes }) => boxes), ...boxesOf(group)]),
      groups: [...touched.flatMap((lane) => lane.groups), group],
    };
    lanes = [...lanes.filter((lane) => !touched.includes(lane)), joined];
  }
  return lanes.map((lane) => lane.groups);
}

function scheduleLane(
  groups: readonly UncoreTerm[][],
  labels: Schedule["labels"],
): { passes: Pass[]; proven: boolean } {
  const events = eventsOf(groups.flat());
  const ids = new Map(events.map(({ key }, id) => [key, id]));
  const bundles = groups.map((group) => eventsOf(group).map(({ key }) => ids.get(key) ?? -1));
  const countersFor = (bin: readonly number[]): ReturnType<typeof assignCounters> =>
    assignCounters(bin.map((id) => elementAt(events, id)));
  const { bins, proven } = pack(bundles, (bin) => countersFor(bin) !== undefined, passesForCounters(events));

  const labelIn = (pass: number, { key }: UncoreEvent): string =>
    bins.length > 1 ? `${key} in pass ${pass + 1}` : key;
  groups.forEach((group, index) => {
    const pass = bins.findIndex((bin) => elementAt(bundles, index).every((id) => bin.includes(id)));
    for (const term of group) labels.set(term, labelIn(pass, term.event));
  });
  const passes = bins.map((bin, pass) =>
    [...(countersFor(bin) ?? [])]
      .map(([event, counter]) => ({ event, counter, label: labelIn(pass, event) }))
      .sort((a, b) => (a.counter ?? Number.MAX_SAFE_INTEGER) - (b.counter ?? Number.MAX_SAFE_INTEGER)),
  );
  return { passes, proven };
}

/** Places the formulas' uncore events on counters, in the fewest passes that keep together each ratio that can be. */
export function scheduleFormulas(trees: readonly TermTree[]): Schedule {
  const groups = trees.flatMap(togetherIn);
  for (const { event } of groups.flat()) {
    if (isUntied(event)) {
      throw new InputError(
        `${event.definition.fullName} repeats counter 0, so alone it counts nothing. Add with:counter0=TOR_OCCUPANCY.ALL, or another occupancy.`,
      );
    }
    if (event.counter0 && !assignCounters([event.counter0, event])) {
      throw new InputError(`${event.key}: the two events need different values in one filter. Give both the same.`);
    }
  }
  const labels: Schedule["labels"] = new Map();
  const lanes = intoLanes(groups).map((lane) => scheduleLane(lane, labels));
  const passCount = Math.max(1, ...lanes.map(({ passes }) => passes.length));
  const proven = passCount === 1 || lanes.some((lane) => lane.proven && lane.passes.length === passCount);
  return { lanes: lanes.map(({ passes }) => passes), passCount, proven, labels };
}
