import {
  InputError,
  type Meaning,
  PmonError,
  VARIABLE_IN_NAME,
  type Vocabulary,
  compileFormula,
  leavesOf,
  lookUp,
  strengthOf,
  type Term,
  uncoreEventsOf,
  unique,
} from "@pmon-bench/pmon-core";
import { type Target, planOn, vocabularyOf } from "../counting/target.js";
import type { FormulaSpec } from "./formula-spec.js";
import { inBaseUnit } from "./shape.js";

/** A metric's quantity is known even on a host that lacks its events, so that its verdict can be `unsupported`. */
function meaningOf(name: string, vocabulary: Vocabulary): Meaning | undefined {
  try {
    return compileFormula(name, vocabulary).meaning;
  } catch (error) {
    const [meaning] = error instanceof PmonError && /^[\w.]+$/.test(name) ? lookUp(name, vocabulary) : [];
    if (meaning?.kind === "metric" && (strengthOf(meaning.metric) ?? meaning.metric.untested)) return meaning;
    throw error;
  }
}

/** How a built-in metric is tested, or why it is not, and its name in full. */
export function testOfMetric(
  name: string,
  vocabulary: Vocabulary,
): (Omit<FormulaSpec, "formula"> & { untested?: string | undefined }) | undefined {
  const meaning = meaningOf(name, vocabulary);
  const metric =
    meaning?.kind === "metric"
      ? meaning.metric
      : vocabulary.metrics.find(({ formula }) => formula === name.toLowerCase());
  if (!metric) return undefined;
  const { measures = "none", misses, unit, sumOnly, caveat, unconfirmed, knownFault, silentIf, untested } = metric;
  if (strengthOf(metric) === null) return untested === undefined ? undefined : { name, measures, untested };
  const test = {
    measures,
    misses,
    knownFault,
    silentIf,
    relations: measures === "none" ? metric.relations : undefined,
  };
  if (meaning?.kind !== "metric") return { name, ...test };
  // The unit and the caveats of a catalogue's metric are derived from its events when it is planned.
  if (metric.box) {
    const x = meaning.x ?? /\bx\s*=\s*(\d+)/.exec(name)?.[1];
    const fullName = metric.name.replace(VARIABLE_IN_NAME, x ?? "x") + (meaning.asPublished ? ".published" : "");
    const destination = x !== undefined && measures.startsWith("link.") ? Number(x) : undefined;
    return { name: /^[\w.]+$/.test(name) ? fullName : name, ...test, destination, unit: test.relations && unit };
  }
  const caveats = [caveat, unconfirmed && `Unconfirmed: ${unconfirmed}`].filter(Boolean).join(" ");
  return { name, ...test, unit, sumOnly, caveat: caveats || null };
}

/** A latency that uses no time is in cycles of its box's clock, and is converted by counting that clock. */
function inNanoseconds(formula: string, vocabulary: Vocabulary): string {
  const { tree } = compileFormula(formula, vocabulary);
  const [clock, otherClock] = unique(uncoreEventsOf(tree).map(({ definition }) => definition.box.clock));
  if (clock === undefined || leavesOf<Term>(tree).some(({ kind }) => kind === "seconds")) return formula;
  const ticks = (vocabulary.fallback ?? vocabulary).catalogue?.facts.clockEvents[clock];
  if (ticks !== undefined && otherClock === undefined) return `(${formula}) / ${ticks} * SECONDS * 1e9`;
  throw new InputError(
    `"${formula}" gives cycles of a clock that pmon cannot convert. Turn it into ns with CLOCKTICKS and SECONDS.`,
  );
}

/** The formula, converted to give its quantity in that quantity's own unit. */
export function inQuantityUnit({ formula, unit, measures }: FormulaSpec, target: Target): string {
  const scaled = inBaseUnit(formula, unit, measures);
  // A host that lacks the events must say why before their clock is looked for.
  planOn(target, { events: [], metrics: [scaled] });
  return measures === "miss.latency" && unit === undefined ? inNanoseconds(scaled, vocabularyOf(target)) : scaled;
}
