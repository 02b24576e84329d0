// Which metrics a monitor counts, and which it withholds because they failed on this server.
import type { Verdict } from "@pmon-bench/analysis";
import { socketsOf } from "@pmon-bench/hw-driver";
import {
  BLOCK_METRICS,
  HostError,
  InputError,
  QUANTITY_NAMES,
  type Quantity,
  type Run,
  denominatorOf,
  elementAt,
  eventsIn,
  groupBy,
  growsBy,
  instancesOf,
  parseFormula,
  splitFormulaList,
  withoutPassLabels,
} from "@pmon-bench/pmon-core";
import { countableQuantities, whyUncountable } from "../counting/offered.js";
import { type Target, planOn, vocabularyOf } from "../counting/target.js";
import { specsOfQuantity } from "../validation/built-in-specs.js";
import type { FormulaSpec } from "../validation/formula-spec.js";
import { inQuantityUnit, testOfMetric } from "../validation/meaning.js";
import { type RunVerdicts, runVerdictsOf } from "./run-verdicts.js";

export interface MonitoredMetric {
  /** The name of its quantity, if it has one, or else of its formula. */
  name: string;
  /** Set if it stands for all of a quantity on each socket. Its values are then in that quantity's unit. */
  quantity: Quantity | undefined;
  /** The formula's own name, such as iMC.MEM_BW_READS, and what it claims to measure. */
  spec: FormulaSpec;
  /** The formula's name and what it counts, which tells at which end of a transfer that is. */
  description: string;
  /** What is counted, with any conversion to the quantity's unit, and the events in that. */
  text: string;
  events: string[];
  /** The run's verdict on this very formula. One of the same name may have had another formula then. */
  verdict: Verdict | undefined;
}

export interface MetricChoice {
  counted: MonitoredMetric[];
  withheld: MonitoredMetric[];
  /** All of the run's, whether or not their formulas are counted. */
  verdicts: Verdict[];
  warnings: string[];
}

const isBlockMetric = ({ name }: FormulaSpec): boolean => BLOCK_METRICS.some((metric) => metric.name === name);

/** A quantity's name must never stand for the drives' part of it, for one node's part, or for a formula known to be wrong. */
function coversQuantity(spec: FormulaSpec): boolean {
  const { measures, misses = "all", destination, knownFault } = spec;
  return measures !== "none" && misses === "all" && (destination ?? knownFault) === undefined && !isBlockMetric(spec);
}

function specsOfQuantityOn(target: Target, quantity: Quantity): FormulaSpec[] {
  return specsOfQuantity(quantity, { target }, false).flatMap((spec) =>
    "unsupported" in spec || isBlockMetric(spec) ? [] : spec,
  );
}

function specsOfName(text: string, target: Target, warnings: string[]): FormulaSpec[] {
  const quantity = QUANTITY_NAMES.find((known) => known.toLowerCase() === text.toLowerCase());
  const ofQuantity = quantity && specsOfQuantityOn(target, quantity);
  if (quantity && ofQuantity?.length === 0)
    warnings.push(`Not counted: ${quantity}. ${whyUncountable(quantity, target)}`);
  return (
    ofQuantity ??
    instancesOf(text, socketsOf(target.host)).flatMap((formula): FormulaSpec[] =>
      unlessUncountable(formula, warnings, () => {
        // Planning says why a host lacks an event, which looking its name up does not.
        planOn(target, { events: [], metrics: [formula] });
        return { name: formula, measures: "none", ...testOfMetric(formula, vocabularyOf(target)), formula };
      }),
    )
  );
}

function unlessUncountable<Result>(name: string, warnings: string[], attempt: () => Result): Result[] {
  try {
    return [attempt()];
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    warnings.push(`Not counted: ${name}. ${error.message}`);
    return [];
  }
}

function defaultSpecs(target: Target, warnings: string[]): FormulaSpec[] {
  const quantities = countableQuantities(target);
  if (!quantities.some((quantity) => quantity.startsWith("dram.")))
    warnings.push(`Not counted: DRAM traffic. ${whyUncountable("dram.total", target)}`);
  return [
    ...quantities.flatMap((quantity) => specsOfQuantityOn(target, quantity)),
    ...BLOCK_METRICS.map(({ name, measures }) => ({ name, formula: name, measures })),
  ];
}

function describe({ name }: FormulaSpec, target: Target): string {
  const { description, caveat } = vocabularyOf(target).metrics.find((metric) => metric.name === name) ?? {};
  return [`${name}${description ? `: ${description}` : ""}.`, caveat].filter(Boolean).join(" ");
}

function metricsOf(
  specs: readonly FormulaSpec[],
  target: Target,
  verdicts: RunVerdicts,
  warnings: string[],
): MonitoredMetric[] {
  const taken = new Set<Quantity>();
  return [...groupBy(specs, ({ name }) => name).values()].flatMap(([spec]) =>
    unlessUncountable(spec.name, warnings, () => {
      const text = inQuantityUnit(spec, target);
      const plan = planOn(target, { events: [], metrics: [text] });
      const saved = elementAt(plan.subjects, 0).formula;
      if (!growsBy(2, saved) && denominatorOf(saved) === undefined)
        throw new InputError(
          `"${spec.name}" is neither a total nor a ratio of totals, so no counter can stand for it. Leave out any constant term beside a count.`,
        );
      const quantity = coversQuantity(spec) && !taken.has(spec.measures) ? spec.measures : undefined;
      if (quantity) taken.add(quantity);
      const events = eventsIn(parseFormula(saved)).map(withoutPassLabels);
      const description = describe(spec, target);
      return {
        name: quantity ?? spec.name,
        quantity,
        spec,
        description,
        text,
        events,
        verdict: verdicts.of(spec, plan),
      };
    }),
  );
}

/** dram.total is no better than dram.read, unless the run has shown that it is. */
function whyDistrusted(
  { spec, verdict, events }: MonitoredMetric,
  others: readonly MonitoredMetric[],
): string | undefined {
  if (verdict?.verdict === "fail") return `${spec.name} failed on this server`;
  if (verdict?.verdict === "pass") return undefined;
  const part = others.find(
    (other) => other.verdict?.verdict === "fail" && other.events.every((event) => events.includes(event)),
  );
  return part && `it uses the events of ${part.spec.name}, which failed on this server`;
}

/** With no names, it chooses the best metric for each quantity that the host can count, and the drives' traffic. */
export function chooseMetrics(target: Target, names: readonly string[], run?: Run): MetricChoice {
  const warnings: string[] = [];
  const verdicts = runVerdictsOf(run);
  const defaults = (notes: string[]): MonitoredMetric[] =>
    metricsOf(defaultSpecs(target, notes), target, verdicts, notes);
  const isAsked = names.length > 0;
  const asked = names.flatMap(splitFormulaList).flatMap((name) => specsOfName(name, target, warnings));
  const metrics = isAsked ? metricsOf(asked, target, verdicts, warnings) : defaults(warnings);
  const known = isAsked && run ? [...metrics, ...defaults([])] : metrics;

  const withheld: MonitoredMetric[] = [];
  for (const metric of metrics) {
    const cause = whyDistrusted(metric, known);
    if (cause === undefined) continue;
    if (isAsked) warnings.push(`${metric.name} is exported as asked, although ${cause}.`);
    else {
      warnings.push(`${metric.name} is withheld, as ${cause}. To export it all the same, name it with -m.`);
      withheld.push(metric);
    }
  }
  const counted = metrics.filter((metric) => !withheld.includes(metric));
  if (counted.length === 0) throw new HostError(warnings.join("\n"));
  return { counted, withheld, verdicts: verdicts.all, warnings };
}
