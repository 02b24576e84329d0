import { groupBy, unique } from "./collections.js";
import { InputError } from "./errors.js";
import { type Formula, compileFormula } from "./formula/compile.js";
import { tieOccupancy } from "./formula/counter0.js";
import { SECONDS, SOCKETS, boxesOf, eventLabel } from "./formula/evaluate.js";
import { VARIABLE_IN_NAME, type Vocabulary } from "./formula/look-up.js";
import { parseFormula, splitFormulaList } from "./formula/parse.js";
import { type Term, uncoreTermsOf } from "./formula/terms.js";
import { formatTree, leavesOf } from "./formula/tree.js";
import { splitEventList } from "./perf/event-syntax.js";
import type { ResolvedEvent } from "./perf/resolve-event.js";
import { QUANTITIES } from "./quantities.js";
import type { CountedMetric } from "./run-file/index.js";
import { perfLanesOf } from "./schedule/perf-passes.js";
import { type Schedule, scheduleFormulas } from "./schedule/schedule.js";

export interface CountingRequest {
  /** Each may be a list with commas. */
  events: readonly string[];
  metrics: readonly string[];
}

/** What to open, and how to turn its counts into the values asked for. */
export interface CountingPlan {
  subjects: CountedMetric[];
  /** Opened by their codes, and left to the kernel to place. */
  perfEvents: ResolvedEvent[];
  /** Those of them that do not fit on their boxes at once, in passes. The others are counted throughout. */
  perfLanes: ResolvedEvent[][][];
  /** How many turns it takes to count everything once. */
  passCount: number;
  /** Read from the block layer's statistics. */
  blockEvents: string[];
  schedule: Schedule;
  warnings: string[];
}

const RANKS = [0, 1, 2, 3, 4, 5, 6, 7];

/** A lone name with RANKx or NODEx in it stands for all ranks or nodes. */
function instancesOf(text: string, nodes: readonly number[]): string[] {
  if (!/^[\w.]+$/.test(text) || !VARIABLE_IN_NAME.test(text)) return [text];
  return (/RANKx/i.test(text) ? RANKS : nodes).map((x) => text.replace(VARIABLE_IN_NAME, String(x)));
}

/** One event, in the guide's notation or in all of perf's. */
export function compileEvent(text: string, vocabulary: Vocabulary): Formula {
  const formula = compileFormula(
    text,
    vocabulary,
    /\bwith\s*:/i.test(text) ? parseFormula(text) : { kind: "name", name: text, at: 0 },
  );
  if (["event", "perf", "block"].includes(formula.meaning?.kind ?? "")) return formula;
  throw new InputError(`"${text}" is a metric, not an event. Ask for it as one, with -m.`);
}

function describe(text: string, { meaning, unit }: Formula, isEvent: boolean): Omit<CountedMetric, "formula"> {
  const plain = { name: text, unit, scale: 1, isEvent, caveat: null };
  switch (meaning?.kind) {
    case "perf":
      return {
        ...plain,
        name: meaning.event.named && /\bwith\s*:/i.test(text) ? text : meaning.event.name,
        unit: meaning.event.unit ?? "events",
        scale: meaning.event.scale,
      };
    case "host metric": {
      const { measures, unit: own, caveat = null } = meaning.metric;
      return { ...plain, unit: own ?? (measures ? QUANTITIES[measures].unit : unit), caveat };
    }
    case "metric":
      return { ...plain, caveat: meaning.metric.caveat ?? null };
    default:
      return plain;
  }
}

/** Counts are filed under the event's text, since two events can be given the same name. */
function labelOf({ source }: ResolvedEvent): string {
  return eventLabel(source);
}

export function planCounting(request: CountingRequest, vocabulary: Vocabulary, nodes: readonly number[]): CountingPlan {
  const texts = (lists: readonly string[], split: (list: string) => string[]): string[] =>
    unique(lists.flatMap(split).flatMap((text) => instancesOf(text, nodes)));
  const events = texts(request.events, splitEventList).map((text) => ({
    text,
    isEvent: true,
    formula: compileEvent(text, vocabulary),
  }));
  const metrics = texts(request.metrics, splitFormulaList).map((text) => ({
    text,
    isEvent: false,
    formula: compileFormula(text, vocabulary),
  }));
  const beside = events.flatMap(({ formula }) => uncoreTermsOf(formula.tree).map(({ event }) => event));
  const asked = [...events, ...metrics].map((one) => ({
    ...one,
    tree: tieOccupancy(one.formula.tree, beside, one.text),
  }));

  const terms = asked.flatMap(({ text, tree }) => {
    const counted = leavesOf<Term>(tree).filter(({ kind }) => kind !== "seconds" && kind !== "sockets");
    if (counted.length === 0) throw new InputError(`"${text}" counts nothing. Put an event or a metric in it.`);
    return counted;
  });
  const schedule = scheduleFormulas(asked.map(({ tree }) => tree));
  const nameOf = (term: Term): string => {
    if (term.kind === "uncore") return schedule.labels.get(term) ?? "";
    if (term.kind === "perf") return labelOf(term.event);
    if (term.kind === "boxes") return boxesOf(labelOf(term.event));
    return term.kind === "block" ? term.name : { seconds: SECONDS, sockets: SOCKETS }[term.kind];
  };
  const perfEventsOf = (some: readonly Term[]): ResolvedEvent[] =>
    some.flatMap((term) => (term.kind === "perf" || term.kind === "boxes" ? term.event : []));
  const perfEvents = new Map(
    [...groupBy(perfEventsOf(terms), labelOf)].map(([name, [event]]) => [name, { ...event, name }]),
  );
  const perfLanes = perfLanesOf(
    asked.map(({ tree }) =>
      perfEventsOf(leavesOf<Term>(tree)).flatMap((event) => perfEvents.get(labelOf(event)) ?? []),
    ),
    vocabulary.platform,
    vocabulary.pmus,
  );
  return {
    subjects: asked.map(({ text, formula, tree, isEvent }) => {
      const saved = formatTree<Term>(tree, nameOf);
      // With its metrics written out a formula may pass the parser's limits, and that must show before counting.
      parseFormula(saved);
      return { ...describe(text, formula, isEvent), formula: saved };
    }),
    perfEvents: [...perfEvents.values()],
    perfLanes,
    passCount: Math.max(schedule.passCount, ...perfLanes.map((passes) => passes.length)),
    blockEvents: unique(terms.flatMap((term) => (term.kind === "block" ? term.name : []))),
    schedule,
    warnings: unique(asked.flatMap(({ formula }) => formula.warnings)),
  };
}
