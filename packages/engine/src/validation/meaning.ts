import {
  InputError,
  type Meaning,
  PmonError,
  type Vocabulary,
  compileFormula,
  leavesOf,
  lookUp,
  type Term,
  uncoreEventsOf,
  unique,
} from "@pmon-bench/pmon-core";
import type { FormulaSpec } from "./formula-spec.js";

/** A metric's quantity is known even on a host that lacks its events, so that its verdict can be `unsupported`. */
function meaningOf(name: string, vocabulary: Vocabulary): Meaning | undefined {
  try {
    return compileFormula(name, vocabulary).meaning;
  } catch (error) {
    const [meaning] = error instanceof PmonError && /^[\w.]+$/.test(name) ? lookUp(name, vocabulary) : [];
    if (meaning?.kind === "metric" && meaning.metric.measures) return meaning;
    throw error;
  }
}

/** The quantity that a built-in metric measures, and its name in full. */
export function quantityOf(name: string, vocabulary: Vocabulary): Omit<FormulaSpec, "formula"> | undefined {
  const meaning = meaningOf(name, vocabulary);
  const metric =
    meaning?.kind === "metric"
      ? meaning.metric
      : vocabulary.metrics.find(({ formula }) => formula === name.toLowerCase());
  if (!metric?.measures) return undefined;
  const { measures, misses, unit, sumOnly, caveat, unconfirmed } = metric;
  if (meaning?.kind !== "metric") return { name, measures, misses };
  // The unit and the caveats of a catalogue's metric are derived from its events when it is planned.
  if (metric.box) {
    const fullName = metric.name + (meaning.asPublished ? ".published" : "");
    return { name: /^[\w.]+$/.test(name) ? fullName : name, measures, misses };
  }
  const caveats = [caveat, unconfirmed && `Unconfirmed: ${unconfirmed}`].filter(Boolean).join(" ");
  return { name, measures, misses, unit, sumOnly, caveat: caveats || null };
}

/** A latency that uses no time is in cycles of its box's clock, and is converted by counting that clock. */
export function inNanoseconds(formula: string, vocabulary: Vocabulary): string {
  const { tree } = compileFormula(formula, vocabulary);
  const [clock, otherClock] = unique(uncoreEventsOf(tree).map(({ definition }) => definition.box.clock));
  if (clock === undefined || leavesOf<Term>(tree).some(({ kind }) => kind === "seconds")) return formula;
  const ticks = (vocabulary.fallback ?? vocabulary).catalogue?.facts.clockEvents[clock];
  if (ticks !== undefined && otherClock === undefined) return `(${formula}) / ${ticks} * SECONDS * 1e9`;
  throw new InputError(
    `"${formula}" gives cycles of a clock that pmon cannot convert. Turn it into ns with CLOCKTICKS and SECONDS.`,
  );
}
