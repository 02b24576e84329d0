import { elementAt, unique } from "./collections.js";
import { InputError } from "./errors.js";
import { type Formula, compileFormula } from "./formula/compile.js";
import { tieOccupancy } from "./formula/counter0.js";
import { SECONDS, SOCKETS, boxesOf, eventsIn } from "./formula/evaluate.js";
import { VARIABLE_IN_NAME, type Vocabulary } from "./formula/look-up.js";
import { parseFormula, splitFormulaList } from "./formula/parse.js";
import { withoutPassLabels } from "./formula/pass-labels.js";
import { type CountedEvent, type Term, eventTermsOf, isPerfEvent, uncoreEventsOf } from "./formula/terms.js";
import { formatTree, leavesOf } from "./formula/tree.js";
import { splitEventList } from "./perf/event-syntax.js";
import { pmuFamily } from "./perf/pmu.js";
import type { CountedMetric } from "./run-file/index.js";
import { type Schedule, eventsOf, scheduleFormulas } from "./schedule/schedule.js";

export interface CountingRequest {
  /** Each may be a list with commas. */
  events: readonly string[];
  metrics: readonly string[];
  /** Leaves it to the kernel to multiplex the events that it can, for traffic that cannot be repeated in passes. */
  multiplex?: boolean;
}

/** What to open, and how to turn its counts into the values asked for. */
export interface CountingPlan extends Schedule {
  subjects: CountedMetric[];
  /** The different events of all lanes, in the order of their first use. */
  events: CountedEvent[];
  /** Read from the block layer's statistics. */
  blockEvents: string[];
  warnings: string[];
}

const RANKS = [0, 1, 2, 3, 4, 5, 6, 7];

/** A lone name with RANKx or NODEx in it stands for all ranks or nodes. */
export function instancesOf(text: string, nodes: readonly number[]): string[] {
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
  if (formula.meaning && formula.meaning.kind !== "metric") return formula;
  throw new InputError(
    `"${text}" is a metric, not an event. Ask for it as one, as \`pmon stat -m\` does, or under "metrics" in an experiment.`,
  );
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
    case "metric":
      return { ...plain, caveat: meaning.metric.caveat ?? null };
    default:
      return plain;
  }
}

/** The same request, with one event or metric in each entry. */
export function splitRequest(request: CountingRequest): CountingRequest {
  const events = unique(request.events.flatMap(splitEventList));
  return { ...request, events, metrics: unique(request.metrics.flatMap(splitFormulaList)) };
}

export function planCounting(request: CountingRequest, vocabulary: Vocabulary, nodes: readonly number[]): CountingPlan {
  const split = splitRequest(request);
  const texts = (names: readonly string[]): string[] => unique(names.flatMap((text) => instancesOf(text, nodes)));
  const events = texts(split.events).map((text) => ({
    text,
    isEvent: true,
    formula: compileEvent(text, vocabulary),
  }));
  const metrics = texts(split.metrics).map((text) => ({
    text,
    isEvent: false,
    formula: compileFormula(text, vocabulary),
  }));
  const beside = events.flatMap(({ formula }) => uncoreEventsOf(formula.tree));
  const asked = [...events, ...metrics].map((item) => ({
    ...item,
    tree: tieOccupancy(item.formula.tree, beside, item.text),
  }));

  const terms = asked.flatMap(({ text, tree }) => {
    const counted = leavesOf<Term>(tree).filter(({ kind }) => kind !== "seconds" && kind !== "sockets");
    if (counted.length === 0) throw new InputError(`"${text}" counts nothing. Put an event or a metric in it.`);
    return counted;
  });
  const trees = asked.map(({ tree }) => tree);
  const { labels, ...schedule } = scheduleFormulas(trees, request.multiplex ?? false);
  const nameOf = (term: Term): string => {
    if (!("event" in term))
      return term.kind === "block" ? term.name : { seconds: SECONDS, sockets: SOCKETS }[term.kind];
    const label = labels.get(term) ?? term.event.key;
    return term.kind === "boxes" ? boxesOf(label) : label;
  };
  return {
    ...schedule,
    subjects: asked.map(({ text, formula, tree, isEvent }) => {
      const saved = formatTree<Term>(tree, nameOf);
      // With its metrics expanded, a formula may exceed the parser's limits. That error must come before counting.
      parseFormula(saved);
      return { ...describe(text, formula, isEvent), formula: saved };
    }),
    events: eventsOf(trees.flatMap(eventTermsOf)),
    blockEvents: unique(terms.flatMap((term) => (term.kind === "block" ? term.name : []))),
    warnings: unique(asked.flatMap(({ formula }) => formula.warnings)),
  };
}

/** What the perf events in a plan's first formula stand for. Undefined if it has none. */
export function encodingsOf({ subjects, events }: CountingPlan): Record<string, string> | undefined {
  const used = eventsIn(parseFormula(elementAt(subjects, 0).formula)).map(withoutPassLabels);
  const entries = events.filter(isPerfEvent).flatMap(({ key, boxes }) => {
    const { pmu, config, config1, config2 } = elementAt(boxes, 0);
    const words = [config, config1, config2].map((word) => `0x${word.toString(16)}`);
    return used.includes(key) ? [[key, [pmuFamily(pmu), ...words].join(" ")] as const] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}
