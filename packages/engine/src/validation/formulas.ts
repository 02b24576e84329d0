import { OpenError, socketsOf } from "@pmon-bench/hw-driver";
import {
  type FormulaResult,
  type FormulaSamples,
  type Condition,
  type CountingPlan,
  EXACT_TOLERANCE,
  HostError,
  InputError,
  QUANTITIES,
  conditionsOf,
  declaredTolerance,
  elementAt,
  encodingsOf,
  hasRegisters,
  splitFormulaList,
} from "@pmon-bench/pmon-core";
import { planOn, tryCounting } from "../counting/target.js";
import type { Machine } from "../machine.js";
import { crossChecksFor } from "./cross-checks.js";
import { inQuantityUnit } from "./meaning.js";
import { countedFormulasOf, savedRelations } from "./relations.js";
import { checkShape, isPercent } from "./shape.js";
import type { FormulaSpec } from "./formula-spec.js";

/** A formula that this host can count. */
export interface ScheduledFormula {
  check: Omit<FormulaSamples, "idle" | "series">;
  /** Undefined where page faults have to come from /proc. */
  plan: CountingPlan | undefined;
  /** The formulas that the plan was made from. */
  formulas: string[];
  /** For relations: the loads to test them under. */
  conditions?: Condition[] | undefined;
}

export type UnsupportedFormula = Exclude<FormulaResult, FormulaSamples>;

export function isScheduled(entry: ScheduledFormula | FormulaSpec | UnsupportedFormula): entry is ScheduledFormula {
  return "check" in entry;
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

function checkDestination({ name, measures, destination }: FormulaSpec, { target }: Machine): void {
  if (destination === undefined) return;
  if (!measures.startsWith("link."))
    throw new InputError(
      `"${name}" does not measure link traffic, and only link traffic has a destination. Leave it out.`,
    );
  const sockets = socketsOf(target.host);
  if (!sockets.includes(destination))
    throw new HostError(`This host has no socket ${destination}. Choose a destination from: ${sockets.join(", ")}.`);
}

function scheduleOrThrow(formulaSpec: FormulaSpec, options: ToleranceOptions, machine: Machine): ScheduledFormula {
  const { tolerance, isDeclared } = options;
  const { target, peaks } = machine;
  const { name, measures: quantity, misses, sumOnly, against, relations, destination } = formulaSpec;
  checkDestination(formulaSpec, machine);
  if (splitFormulaList(formulaSpec.formula).length !== 1)
    throw new InputError(`"${formulaSpec.formula}" is not one formula. Give each formula by itself.`);
  const text = inQuantityUnit(formulaSpec, target);
  const formulas = [text, ...(against ? [against.equals] : countedFormulasOf(relations))];
  const plan = planOn(target, { events: [], metrics: formulas });
  const { formula, caveat, unit } = elementAt(plan.subjects, 0);
  // The verdict on a formula that is known to be wrong should show how it fails.
  if (!formulaSpec.knownFault) checkShape(name, formula, quantity);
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
      destination,
      silentIf: formulaSpec.silentIf,
      unit: relations && (formulaSpec.unit ?? unit),
      encodings: encodingsOf(plan),
      isPercent: (!relations && isPercent(formulaSpec.unit)) || undefined,
    },
    relations: relations && savedRelations(name, relations, plan),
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
  return withCrossChecks({ check, plan, formulas, conditions: relations && conditionsOf(relations) }, options, machine);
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
