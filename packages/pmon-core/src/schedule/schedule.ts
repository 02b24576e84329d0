import { elementAt, groupBy, unique } from "../collections.js";
import { InputError } from "../errors.js";
import { labelInPass } from "../formula/pass-labels.js";
import { type CountedEvent, type EventTerm, type TermTree, eventTermsOf, hasRegisters } from "../formula/terms.js";
import { type UncoreEvent, isUntied } from "../uncore/uncore-event.js";
import { assignCounters, leastPasses } from "./counters.js";
import { pack } from "./pack.js";

export interface Placement<Event = UncoreEvent> {
  event: Event;
  /** Null for a fixed counter, a residency register, or an event that the kernel places. */
  counter: number | null;
  /** The name of its counts. An event that is in several passes has a label for each. */
  label: string;
}

export type Pass<Event = UncoreEvent> = Placement<Event>[];

export interface Schedule {
  /** A lane is the passes of some kinds of box. Lanes take their turns independently, so a crowded box slows no other. */
  lanes: Pass<CountedEvent>[][];
  /** The length of the longest lane, which is how many turns it takes to count everything once. */
  passCount: number;
  /** Whether fewer passes have been ruled out. */
  proven: boolean;
}

/** The label of each term that has a pass. Any other term's label is its event's key. */
type Labels = Map<EventTerm, string>;

/** The lanes with only one kind of event in their passes. */
export function lanesOf<Event extends CountedEvent>(
  { lanes }: Schedule,
  isWanted: (event: CountedEvent) => event is Event,
): Pass<Event>[][] {
  return lanes
    .map((lane) => lane.map((pass) => pass.filter((placed): placed is Placement<Event> => isWanted(placed.event))))
    .filter((lane) => lane.flat().length > 0);
}

/** The different events that the terms need counted. */
export function eventsOf(terms: readonly EventTerm[]): CountedEvent[] {
  const events = terms.flatMap(({ event }): CountedEvent[] => {
    if (hasRegisters(event)) return event.counter0 ? [event.counter0, event] : [event];
    return [event, ...(event.placeholders ?? [])];
  });
  return [...groupBy(events, ({ key }) => key).values()].map(([first]) => first);
}

/** The sets of terms that must be counted at the same time: each ratio that fits, and otherwise each term alone. */
function togetherIn(tree: TermTree, isPlaced: (term: EventTerm) => boolean): EventTerm[][] {
  const termsOf = (part: TermTree): EventTerm[] => eventTermsOf(part).filter(isPlaced);
  if (tree.kind !== "binary") return termsOf(tree).map((term) => [term]);
  if (tree.operator === "/") {
    const sides = [termsOf(tree.left), termsOf(tree.right)];
    if (sides.every((side) => side.length > 0) && assignCounters(eventsOf(sides.flat()))) return [sides.flat()];
  }
  return [...togetherIn(tree.left, isPlaced), ...togetherIn(tree.right, isPlaced)];
}

/** A ratio across boxes joins their lanes. */
function intoLanes(groups: readonly EventTerm[][]): EventTerm[][][] {
  const boxesOf = (terms: readonly EventTerm[]): string[] => terms.map(({ event }) => event.pmu);
  let lanes: { boxes: string[]; groups: EventTerm[][] }[] = [];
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
  groups: readonly EventTerm[][],
  labels: Labels,
): { passes: Pass<CountedEvent>[]; proven: boolean } {
  const events = eventsOf(groups.flat());
  const ids = new Map(events.map(({ key }, id) => [key, id]));
  const bundles = groups.map((group) => eventsOf(group).map(({ key }) => ids.get(key) ?? -1));
  const countersFor = (bin: readonly number[]): Map<CountedEvent, number | null> | undefined =>
    assignCounters(bin.map((id) => elementAt(events, id)));
  const { bins, proven } = pack(bundles, (bin) => countersFor(bin) !== undefined, leastPasses(events));

  // Run files name a perf event's counts as the user wrote the event, unless several passes count it.
  const isNumbered = (event: CountedEvent): boolean =>
    bins.filter((bin) => hasRegisters(event) || bin.includes(ids.get(event.key) ?? -1)).length > 1;
  const labelIn = (pass: number, event: CountedEvent): string =>
    isNumbered(event) ? labelInPass(event.key, pass) : event.key;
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

function checkCounter0(event: UncoreEvent): void {
  if (isUntied(event)) {
    throw new InputError(
      `${event.definition.fullName} repeats counter 0, so alone it counts nothing. Add with:counter0=TOR_OCCUPANCY.ALL, or another occupancy.`,
    );
  }
  if (event.counter0 && !assignCounters([event.counter0, event]))
    throw new InputError(`${event.key}: the two events need different values in one filter. Give both the same.`);
}

/**
 * Places the formulas' events on counters in the fewest passes, keeping each ratio in one pass if it fits. Events with
 * unknown constraints are counted throughout, and with `multiplex` so are all that the kernel can place itself.
 */
export function scheduleFormulas(trees: readonly TermTree[], multiplex: boolean): Schedule & { labels: Labels } {
  const terms = trees.flatMap(eventTermsOf);
  const inPasses = new Set(terms.flatMap(({ event }) => (event.constraints?.needsPasses ? event.pmu : [])));
  const isPlaced = ({ event }: EventTerm): boolean =>
    hasRegisters(event) || (event.constraints !== null && (!multiplex || inPasses.has(event.pmu)));
  eventsOf(terms).filter(hasRegisters).forEach(checkCounter0);
  const unplaced = terms.filter((term) => !isPlaced(term));
  const throughout = eventsOf(unplaced).map((event) => ({ event, counter: null, label: event.key }));
  const labels: Labels = new Map();
  const lanes = intoLanes(trees.flatMap((tree) => togetherIn(tree, isPlaced))).map((lane) =>
    scheduleLane(lane, labels),
  );
  if (throughout.length > 0) lanes.unshift({ passes: [throughout], proven: true });
  const passCount = Math.max(1, ...lanes.map(({ passes }) => passes.length));
  const proven = passCount === 1 || lanes.some((lane) => lane.proven && lane.passes.length === passCount);
  return { lanes: lanes.map(({ passes }) => passes), passCount, proven, labels };
}
