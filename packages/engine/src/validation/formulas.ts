import { OpenError, isVirtual, whyNoUncore } from "@pmon-bench/hw-driver";
import {
  BLOCK_METRICS,
  type FormulaResult,
  type FormulaSamples,
  type CountingPlan,
  EXACT_TOLERANCE,
  HostError,
  type Identity,
  InputError,
  QUANTITIES,
  QUANTITY_NAMES,
  type Quantity,
  declaredTolerance,
  elementAt,
  hasRegisters,
  splitFormulaList,
} from "@pmon-bench/pmon-core";
import { offeredMetrics, unsupportedMetrics, whyUncountable } from "../counting/offered.js";
import { planOn, tryCounting, vocabularyOf } from "../counting/target.js";
import type { Machine } from "../machine.js";
import { crossChecksFor } from "./cross-checks.js";
import { inNanoseconds, quantityOf } from "./meaning.js";
import { checkShape, inBaseUnit } from "./shape.js";
import type { FormulaSpec } from "./formula-spec.js";

/** A formula that this host can count. */
export interface ScheduledFormula {
  check: Omit<FormulaSamples, "idle" | "series">;
  /** Undefined where page faults have to come from /proc. */
  plan: CountingPlan | undefined;
  /** The formulas that the plan was made from. */
  formulas: string[];
}

export type UnsupportedFormula = Exclude<FormulaResult, FormulaSamples>;

export function isScheduled(entry: ScheduledFormula | FormulaSpec | UnsupportedFormula): entry is ScheduledFormula {
  return "check" in entry;
}

/** What a quantity's name stands for: the host's first metric for it, or with `all` each of them, whether or not it can be counted. */
export function specsOfQuantity(
  quantity: Quantity,
  { target }: Machine,
  all: boolean,
): (FormulaSpec | UnsupportedFormula)[] {
  const offered = offeredMetrics(target).filter(({ measures }) => measures === quantity);
  const some = <Item>(items: Item[]): Item[] => items.slice(0, all ? undefined : 1);
  const specs = some(offered).map(({ name }) => specOfMetric(name, { target }));
  // Block statistics see only drives, so they do not make up for the I/O counters.
  const isCounted = offered.some((metric) => !BLOCK_METRICS.some(({ name }) => name === metric.name));
  if (isCounted && !all) return specs;
  const absent = some(unsupportedMetrics(target).filter(({ measures }) => measures === quantity));
  if (absent.length > 0) return [...specs, ...absent.map(({ name, unsupported }) => ({ quantity, name, unsupported }))];
  // Nobody expects I/O counters of a virtual machine.
  if (isCounted || (specs.length > 0 && whyNoUncore(target.host) && isVirtual(target.host.files))) return specs;
  return [...specs, { quantity, unsupported: whyUncountable(quantity, target) }];
}

export function specOfMetric(name: string, { target }: Pick<Machine, "target">): FormulaSpec {
  const meaning = quantityOf(name, vocabularyOf(target));
  if (meaning) return { ...meaning, formula: name };
  throw new InputError(
    `"${name}" claims no quantity that a kernel causes. Say which it measures, as in \`pmon validate --formula '${name}' --measures dram.read\`.`,
  );
}

/** Names of metrics or of quantities. */
export function specsOfNames(names: readonly string[], machine: Machine): (FormulaSpec | UnsupportedFormula)[] {
  return names.flatMap(splitFormulaList).flatMap((name) => {
    const quantity = QUANTITY_NAMES.find((known) => known.toLowerCase() === name.toLowerCase());
    return quantity ? specsOfQuantity(quantity, machine, false) : specOfMetric(name, machine);
  });
}

export function specOfIdentity(identity: Identity): FormulaSpec {
  const name = `${identity.metric} = ${identity.equals}${identity.onOtherSockets ? " on the other sockets" : ""}`;
  return { name, formula: identity.metric, measures: identity.quantity, against: identity };
}

/** `tolerance` is the user's, and `isDeclared` says that they have also declared the traffic. */
interface ToleranceOptions {
  tolerance?: number | undefined;
  isDeclared?: boolean;
}

/** Counting more may move the formula's events to other passes, which gives them other labels. */
function withCrossChecks(
  scheduled: ScheduledFormula,
  { isDeclared }: ToleranceOptions,
  machine: Machine,
): ScheduledFormula {
  const specs = scheduled.check.against ? [] : crossChecksFor(scheduled.check.quantity, machine);
  if (specs.length === 0) return scheduled;
  const formulas = [...scheduled.formulas, ...specs.map(({ name }) => name)];
  const plan = planOn(machine.target, { events: [], metrics: formulas });
  // A user's program may take long, so it is not run again for their sake.
  if (isDeclared && plan.passCount > (scheduled.plan?.passCount ?? 1)) return scheduled;
  const crossChecks = specs.flatMap((spec) => {
    const counted = plan.subjects.find(({ name }) => name === spec.name);
    return counted ? { ...spec, formula: counted.formula } : [];
  });
  const metric = { ...scheduled.check.metric, formula: elementAt(plan.subjects, 0).formula };
  return { check: { ...scheduled.check, metric, crossChecks }, plan, formulas };
}

function scheduleOrThrow(formulaSpec: FormulaSpec, options: ToleranceOptions, machine: Machine): ScheduledFormula {
  const { tolerance, isDeclared } = options;
  const { target, peaks } = machine;
  const { name, measures: quantity, misses, sumOnly, against } = formulaSpec;
  if (splitFormulaList(formulaSpec.formula).length !== 1)
    throw new InputError(`"${formulaSpec.formula}" is not one formula. Give each formula by itself.`);
  const scaled = inBaseUnit(formulaSpec.formula, formulaSpec.unit, quantity);
  // A host that lacks the events must say why before their clock is looked for.
  planOn(target, { events: [], metrics: [scaled] });
  const text =
    quantity === "miss.latency" && formulaSpec.unit === undefined
      ? inNanoseconds(scaled, vocabularyOf(target))
      : scaled;
  const formulas = against ? [text, against.equals] : [text];
  const plan = planOn(target, { events: [], metrics: formulas });
  const { formula, caveat } = elementAt(plan.subjects, 0);
  checkShape(name, formula, quantity);
  const boxes = plan.events.filter(hasRegisters).map(({ definition }) => definition.box);
  const exact = plan.events.length === 0;
  const usual = isDeclared ? declaredTolerance(quantity) : QUANTITIES[quantity].tolerance;
  const check: ScheduledFormula["check"] = {
    quantity,
    metric: {
      name,
      formula,
      measures: quantity,
      caveat: formulaSpec.caveat ?? ([caveat, ...plan.warnings].filter(Boolean).join(" ") || null),
      misses,
      sumOnly,
    },
    tolerance: formulaSpec.tolerance ?? tolerance ?? (exact ? EXACT_TOLERANCE : usual),
    against: against && {
      name: against.equals,
      formula: elementAt(plan.subjects, 1).formula,
      onOtherSockets: against.onOtherSockets,
    },
    peak: exact ? undefined : peaks?.[quantity],
    mostBoxes: boxes.every((box) => box === boxes[0]) ? boxes[0]?.mostPerSocket : undefined,
  };
  try {
    const { uncountedSockets, mostBoxes = check.mostBoxes } = tryCounting(target, plan).coverage;
    if (uncountedSockets.length > 0 && (sumOnly === true || against?.onOtherSockets))
      throw new HostError(
        `It can be tested only on all sockets together, and socket ${uncountedSockets.join(", ")} lacks its boxes. \`pmon doctor\` says which.`,
      );
    Object.assign(check, { mostBoxes }, uncountedSockets.length > 0 && { uncountedSockets });
  } catch (error) {
    if (error instanceof OpenError && formula === "page-faults") return { check, plan: undefined, formulas };
    throw error;
  }
  return withCrossChecks({ check, plan, formulas }, options, machine);
}

/** A formula that is wrong on any host is an error. One that this host cannot count is unsupported. */
export function scheduleFormula(
  formulaSpec: FormulaSpec | UnsupportedFormula,
  options: ToleranceOptions,
  machine: Machine,
): ScheduledFormula | UnsupportedFormula {
  if ("unsupported" in formulaSpec) return formulaSpec;
  try {
    return scheduleOrThrow(formulaSpec, options, machine);
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    return { quantity: formulaSpec.measures, name: formulaSpec.name, unsupported: error.message };
  }
}
