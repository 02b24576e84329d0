// Verdicts on formulas whose exact value no kernel sets: an ordering, an identity, or only bounds.
import {
  type FormulaSamples,
  type Series,
  type Strength,
  areAlwaysEqual,
  growsBy,
  plural,
} from "@pmon-bench/pmon-core";
import { max, mean, min } from "simple-statistics";
import { type Cause, NO_VALUE } from "./cause.js";
import { type ComparisonVerdict, compared, describeComparison, valueFormat } from "./comparisons.js";
import { deviationOfRelation } from "./deviation.js";
import { meanInterval } from "./fit.js";
import { type Outcome, worstOf } from "./kernel-verdict.js";
import { readerOf, wasCounted } from "./readings.js";
import { describeExcuse } from "./reasons.js";
import type { Judgement } from "./verdict.js";

type Relations = NonNullable<FormulaSamples["relations"]>;

/** A formula's value in each sample, over all sockets. Where the metric is a total, it is given per second. */
type Values = (series: Series, formula?: string) => (number | null)[];

const present = (values: readonly (number | null)[]): number[] => values.filter((value) => value !== null);
const largest = (values: readonly number[]): number => max([0, ...values.map(Math.abs)]);

function valuesOf({ metric }: FormulaSamples): Values {
  const isTotal = growsBy(2, metric.formula);
  return ({ samples }, formula = metric.formula) => {
    const read = readerOf(formula);
    return samples.map((sample) => {
      const value = read(sample);
      return value !== null && isTotal ? value / sample.seconds : value;
    });
  };
}

/** Each step of the ordering whose two kernels ran. A rise within the tolerance is no rise. */
function orderings({ ordering = [] }: Relations, check: FormulaSamples, values: Values): ComparisonVerdict[] {
  const ran = ordering.flatMap((name) => check.series.find(({ condition }) => condition === name) ?? []);
  return ran.flatMap((higher, index) => {
    const lower = ran[index - 1];
    if (!lower) return [];
    const [above, below] = [present(values(higher)), present(values(lower))];
    const interval = meanInterval(above, below);
    const means = interval ? [mean(above), mean(below)] : [];
    return compared({
      test: "ordering",
      label: `${higher.kernel} minus ${lower.kernel}`,
      kernels: [higher.kernel, lower.kernel],
      value: interval && mean(interval),
      interval,
      expected: null,
      allowed: [Math.max(Number.MIN_VALUE, check.tolerance * largest(means)), null],
    });
  });
}

/** There are none where the identity cannot fail: it holds by the formulas' form, or both sides read 0. */
function identities({ equals }: Relations, check: FormulaSamples, values: Values): ComparisonVerdict[] {
  if (!equals || areAlwaysEqual(check.metric.formula, equals.formula)) return [];
  const paired = check.series.flatMap((series) => {
    const others = values(series, equals.formula);
    const pairs = values(series).flatMap((value, index) => {
      const other = others[index] ?? null;
      return value === null || other === null ? [] : { value, other };
    });
    return pairs.length > 1 ? { kernel: series.kernel, pairs, expected: mean(pairs.map(({ other }) => other)) } : [];
  });
  if (paired.every(({ pairs }) => pairs.every(({ value, other }) => value === 0 && other === 0))) return [];
  const slack = check.tolerance * largest(paired.map(({ expected }) => expected));
  return paired.map(({ kernel, pairs, expected }) => {
    const centred = pairs.map(({ value, other }) => value - other + expected);
    return compared({
      test: "identity",
      label: kernel,
      kernels: [kernel],
      value: mean(centred),
      interval: meanInterval(centred),
      expected,
      allowed: [expected - slack, expected + slack],
    });
  });
}

/** A kernel under which the formula divides by 0, as a latency does when nothing moves, is left out. */
function bounds({ low, high }: Relations, check: FormulaSamples, values: Values): ComparisonVerdict[] {
  if (!low && !high) return [];
  const read = check.series.flatMap((series) => {
    const seen = present(values(series));
    const limits = [low, high].map((bound) => (bound ? present(values(series, bound.formula)) : undefined));
    const interval = meanInterval(seen);
    if (!interval || limits.some((limit) => limit?.length === 0)) return [];
    const [least = null, most = null] = limits.map((limit) => limit && mean(limit));
    return { kernel: series.kernel, seen, interval, least, most };
  });
  const [lowest, highest] = [
    largest(present(read.map(({ least }) => least))),
    largest(present(read.map(({ most }) => most))),
  ];
  // A bound of 0 has no scale of its own.
  const otherwise = Math.max(lowest, highest) || largest(read.flatMap(({ seen }) => seen));
  const [below, above] = [check.tolerance * (lowest || otherwise), check.tolerance * (highest || otherwise)];
  return read.map(({ kernel, seen, interval, least, most }) =>
    compared({
      test: "bounds",
      label: kernel,
      kernels: [kernel],
      value: mean(seen),
      // However much the samples vary, they keep to the bounds if each one does.
      interval: [Math.max(interval[0], min(seen)), Math.min(interval[1], max(seen))],
      expected: null,
      allowed: [least === null ? null : least - below, most === null ? null : most + above],
    }),
  );
}

const NO_PROOF = "No kernel sets its exact value, so this is no proof that the formula is right.";

function describeLimits({ low, high }: Relations): string {
  if (low && high) return `between ${low.name} and ${high.name}`;
  return low ? `at or above ${low.name}` : `at or below ${high?.name ?? ""}`;
}

function causeOfRelation({ test }: ComparisonVerdict, isSilent: boolean, relations: Relations): Cause {
  if (isSilent && test !== "bounds")
    return { kind: "dead-counter", text: "It stays at 0: a dead counter, or an event or filter that matches nothing." };
  if (test === "identity") return { kind: "identity", text: `It should equal ${relations.equals?.name ?? ""}.` };
  if (test === "bounds") return { kind: "out-of-bounds", text: `It should lie ${describeLimits(relations)}.` };
  return { kind: "ordering", text: `It does not rise in the order ${relations.ordering?.join(", ") ?? ""}.` };
}

function describeHolding(
  comparisons: readonly ComparisonVerdict[],
  relations: Relations,
  check: FormulaSamples,
): string[] {
  const values = valuesOf(check);
  const under = (kernel: string): string => {
    const series = check.series.filter((candidate) => candidate.kernel === kernel);
    return `${kernel} (${valueFormat(check)(mean(present(series.flatMap((one) => values(one)))))})`;
  };
  const ofTest = (test: ComparisonVerdict["test"]): ComparisonVerdict[] =>
    comparisons.filter((one) => one.test === test);
  const [equal, bounded] = [ofTest("identity").length, ofTest("bounds").length];
  return [
    ...ofTest("ordering").map(({ kernels }) => `It is higher under ${kernels.map(under).join(" than under ")}.`),
    equal > 0 ? `It equals ${relations.equals?.name ?? ""} under ${plural(equal, "kernel")}.` : "",
    bounded > 0 ? `It lies ${describeLimits(relations)} under ${plural(bounded, "kernel")}.` : "",
  ];
}

/** The relations that the formula has, and that this run could not use. */
function describeUnused(
  comparisons: readonly ComparisonVerdict[],
  relations: Relations,
  check: FormulaSamples,
): string[] {
  const { ordering = [], equals } = relations;
  const absent = ordering.filter((name) => !check.series.some(({ condition }) => condition === name));
  const isVacuous = equals && !comparisons.some(({ test }) => test === "identity");
  return [
    absent.length > 0 ? `Its ordering also takes ${absent.join(" and ")}, which did not run here.` : "",
    !isVacuous
      ? ""
      : areAlwaysEqual(check.metric.formula, equals.formula)
        ? `That it equals ${equals.name} follows from the formulas, and so tests nothing.`
        : `It was not compared with ${equals.name}, which had no value or was 0 on both sides.`,
  ];
}

export function judgeRelations(check: FormulaSamples, relations: Relations): Judgement {
  const values = valuesOf(check);
  // A broken ordering may have an innocent cause, so it decides last.
  const comparisons = [bounds, identities, orderings].flatMap((test) => test(relations, check, values));
  const decisive = worstOf(comparisons);
  const seen = check.series.flatMap((series) => present(values(series)));
  const isSilent = seen.every((value) => value === 0);
  const tests = (decisive?.verdict === "fail" ? [decisive] : comparisons).map(({ test }) => test);
  const strength: Strength = tests.some((test) => test !== "bounds") ? "relational" : "bounds";
  const judged = (verdict: Outcome, cause: Cause | null, ...sentences: (string | false)[]): Judgement => ({
    verdict,
    strength: comparisons.length > 0 ? strength : null,
    slope: null,
    interval: null,
    error: null,
    deviation: decisive ? deviationOfRelation(decisive) : null,
    resolution: null,
    reason: [cause?.text, ...sentences].filter(Boolean).join(" "),
    cause,
    kernels: [],
    comparisons,
  });
  // The divisor of a right formula may count something that none of the loads causes.
  if (seen.length === 0 && wasCounted(check))
    return judged("inconclusive", null, `${NO_VALUE.text} Or none of the loads causes it.`);
  const unused = describeUnused(comparisons, relations, check);
  if (comparisons.length === 0) return judged("inconclusive", null, "Nothing could be compared.", ...unused);
  if (!decisive) {
    const silence = isSilent && "It read 0 throughout, as a dead counter would.";
    return judged("pass", null, ...describeHolding(comparisons, relations, check), silence, ...unused, NO_PROOF);
  }
  const finding = describeComparison(decisive, check);
  if (decisive.verdict !== "fail") return judged("inconclusive", null, finding);
  const cause = causeOfRelation(decisive, isSilent, relations);
  if (decisive.test === "ordering" && relations.unless)
    return judged("inconclusive", null, cause.text, finding, describeExcuse(relations.unless));
  return judged("fail", cause, finding);
}
