import {
  HostError,
  InputError,
  type Meaning,
  type Vocabulary,
  compileFormula,
  leavesOf,
  lookUp,
  type Term,
  uncoreTermsOf,
} from "@pmon-bench/pmon-core";
import type { FormulaSpec } from "./formulas.js";

/** A metric keeps its claim on a host that lacks its events, so that its verdict can say so. */
function meaningOf(name: string, vocabulary: Vocabulary): Meaning | undefined {
  try {
    return compileFormula(name, vocabulary).meaning;
  } catch (error) {
    const [meaning] = error instanceof HostError && /^[\w.]+$/.test(name) ? lookUp(name, vocabulary) : [];
    if (meaning?.kind === "host metric" && meaning.metric.measures) return meaning;
    throw error;
  }
}

/** The quantity that a built-in metric claims, and its name in full. */
export function quantityOf(name: string, vocabulary: Vocabulary): Omit<FormulaSpec, "formula"> | undefined {
  const meaning = meaningOf(name, vocabulary);
  const metric =
    meaning && "metric" in meaning
      ? meaning.metric
      : vocabulary.metrics.find(({ formula }) => formula === name.toLowerCase());
  const listed =
    meaning?.kind === "metric" &&
    /^[\w.]+$/.test(name) &&
    `${meaning.metric.fullName}${meaning.published ? ".published" : ""}`;
  if (!metric?.measures) return undefined;
  const claim = { name: listed || name, measures: metric.measures, misses: metric.misses };
  if (meaning?.kind !== "host metric") return claim;
  const { unit, sumOnly, caveat, unconfirmed } = meaning.metric;
  return {
    ...claim,
    unit,
    sumOnly,
    caveat: [caveat, unconfirmed && `Unconfirmed: ${unconfirmed}`].filter(Boolean).join(" ") || null,
  };
}

/** A latency that uses no time is in cycles of its box's clock, and is converted by counting that clock. */
export function inNanoseconds(formula: string, vocabulary: Vocabulary): string {
  const { tree } = compileFormula(formula, vocabulary);
  const clocks = uncoreTermsOf(tree).map(({ event }) => event.definition.box.clock);
  if (clocks.length === 0 || leavesOf<Term>(tree).some(({ kind }) => kind === "seconds")) return formula;
  if (clocks.every((clock) => clock === "uclk")) return `(${formula}) / UBox.CLOCKTICKS * SECONDS * 1e9`;
  throw new InputError(
    `"${formula}" gives cycles of a clock that pmon cannot convert. Turn it into ns with CLOCKTICKS and SECONDS.`,
  );
}
