import { OpenError } from "@pmon-bench/hw-driver";
import {
  type Check,
  type CountedCheck,
  type CountingPlan,
  EXACT_TOLERANCE,
  HostError,
  type Identity,
  InputError,
  type MissScope,
  QUANTITIES,
  QUANTITY_NAMES,
  type Quantity,
  declaredTolerance,
  elementAt,
  splitFormulaList,
} from "@pmon-bench/pmon-core";
import { offeredMetrics, whyUncountable } from "../counting/offered.js";
import { planOn, tryCounting, vocabularyOf } from "../counting/target.js";
import type { Resources } from "../runner/resources.js";
import { crossChecksFor } from "./cross-checks.js";
import { inNanoseconds, quantityOf } from "./meaning.js";
import { checkShape, inOwnUnit } from "./shape.js";

/** What a user or a platform says a formula measures. */
export interface Statement {
  name: string;
  formula: string;
  measures: Quantity;
  misses?: MissScope | undefined;
  /** If not the quantity's own. */
  unit?: string | undefined;
  caveat?: string | null | undefined;
  sumOnly?: boolean | undefined;
  tolerance?: number | undefined;
  /** Another formula that it must equal, in place of the expected traffic. */
  against?: Identity | undefined;
}

/** A statement that this host can count. */
export interface Claim {
  check: Omit<CountedCheck, "idle" | "series">;
  /** Undefined where page faults have to come from /proc. */
  plan: CountingPlan | undefined;
  /** The formulas that the plan was made from. */
  formulas: string[];
}

export type Unsupported = Exclude<Check, CountedCheck>;

export function isClaim(entry: Claim | Statement | Unsupported): entry is Claim {
  return "check" in entry;
}

/** What a quantity's name stands for: the host's first metric for it, or with `all` each of them. */
export function statementsOfQuantity(
  quantity: Quantity,
  { target }: Resources,
  all: boolean,
): (Statement | Unsupported)[] {
  const offered = offeredMetrics(target).filter(({ measures }) => measures === quantity);
  if (offered.length === 0) return [{ quantity, unsupported: whyUncountable(quantity, target) }];
  return offered.slice(0, all ? undefined : 1).map(({ name }) => statementOfMetric(name, { target }));
}

export function statementOfMetric(name: string, { target }: Pick<Resources, "target">): Statement {
  const meaning = quantityOf(name, vocabularyOf(target));
  if (meaning) return { ...meaning, formula: name };
  throw new InputError(
    `"${name}" claims no quantity that a kernel causes. Say which it measures, as in --formula '${name}' --measures dram.read.`,
  );
}

/** Names of metrics or of quantities. */
export function statementsOfNames(names: readonly string[], resources: Resources): (Statement | Unsupported)[] {
  return names.flatMap(splitFormulaList).flatMap((name) => {
    const quantity = QUANTITY_NAMES.find((known) => known.toLowerCase() === name.toLowerCase());
    return quantity ? statementsOfQuantity(quantity, resources, false) : statementOfMetric(name, resources);
  });
}

export function statementOfIdentity(identity: Identity): Statement {
  const name = `${identity.metric} = ${identity.equals}${identity.onOtherSockets ? " on the other sockets" : ""}`;
  return { name, formula: identity.metric, measures: identity.quantity, against: identity };
}

/** `tolerance` is the user's, and `isDeclared` says that they have also declared the traffic. */
interface Terms {
  tolerance?: number | undefined;
  isDeclared?: boolean;
}

/** Counting more may move the claim's own events to other passes, which gives them other labels. */
function withCrossChecks(own: Claim, { isDeclared }: Terms, resources: Resources): Claim {
  const specs = own.check.against ? [] : crossChecksFor(own.check.quantity, resources);
  if (specs.length === 0) return own;
  const formulas = [...own.formulas, ...specs.map(({ name }) => name)];
  const plan = planOn(resources.target, { events: [], metrics: formulas });
  // A user's program may take long, so it is not run again for their sake.
  if (isDeclared && plan.passCount > (own.plan?.passCount ?? 1)) return own;
  const crossChecks = specs.flatMap((spec) => {
    const subject = plan.subjects.find(({ name }) => name === spec.name);
    return subject ? { ...spec, formula: subject.formula } : [];
  });
  const metric = { ...own.check.metric, formula: elementAt(plan.subjects, 0).formula };
  return { check: { ...own.check, metric, crossChecks }, plan, formulas };
}

function claim(statement: Statement, terms: Terms, resources: Resources): Claim {
  const { tolerance, isDeclared } = terms;
  const { target, peaks } = resources;
  const { name, measures: quantity, misses, sumOnly, against } = statement;
  if (splitFormulaList(statement.formula).length !== 1)
    throw new InputError(`"${statement.formula}" is not one formula. Give each formula by itself.`);
  const scaled = inOwnUnit(statement.formula, statement.unit, quantity);
  const text =
    quantity === "miss.latency" && statement.unit === undefined ? inNanoseconds(scaled, vocabularyOf(target)) : scaled;
  const formulas = against ? [text, against.equals] : [text];
  const plan = planOn(target, { events: [], metrics: formulas });
  const { formula, caveat } = elementAt(plan.subjects, 0);
  checkShape(name, formula, quantity);
  const boxes = plan.schedule.lanes.flat(2).map(({ event }) => event.definition.box);
  const exact = boxes.length === 0 && plan.perfEvents.length === 0;
  const usual = isDeclared ? declaredTolerance(quantity) : QUANTITIES[quantity].tolerance;
  const check: Claim["check"] = {
    quantity,
    metric: {
      name,
      formula,
      measures: quantity,
      caveat: statement.caveat ?? ([caveat, ...plan.warnings].filter(Boolean).join(" ") || null),
      misses,
      sumOnly,
    },
    tolerance: statement.tolerance ?? tolerance ?? (exact ? EXACT_TOLERANCE : usual),
    against: against && {
      name: against.equals,
      formula: elementAt(plan.subjects, 1).formula,
      onOtherSockets: against.onOtherSockets,
    },
    peak: exact ? undefined : peaks?.[quantity],
    mostBoxes: boxes.every((box) => box === boxes[0]) ? boxes[0]?.mostPerSocket : undefined,
  };
  try {
    tryCounting(target, plan);
  } catch (error) {
    if (error instanceof OpenError && formula === "page-faults") return { check, plan: undefined, formulas };
    throw error;
  }
  return withCrossChecks({ check, plan, formulas }, terms, resources);
}

/** A formula that is wrong on any host is an error. One that this host cannot count is unsupported. */
export function claimOf(statement: Statement | Unsupported, terms: Terms, resources: Resources): Claim | Unsupported {
  if ("unsupported" in statement) return statement;
  try {
    return claim(statement, terms, resources);
  } catch (error) {
    if (!(error instanceof HostError)) throw error;
    return { quantity: statement.measures, name: statement.name, unsupported: error.message };
  }
}
