import {
  BASIC_QUANTITIES,
  QUANTITY_NAMES,
  type Quantity,
  STRENGTHS,
  type Strength,
  groupBy,
  strengthOf,
  unique,
} from "@pmon-bench/pmon-core";
import { countableQuantities, metricsWithoutQuantity, offeredIdentities, offeredMetrics } from "../counting/offered.js";
import { DRAM_QUANTITIES } from "../measuring/kernel-counters.js";
import { Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { ProbeChooser } from "../validation/choose-probes.js";
import { specOfIdentity, specsOfMetric, specsOfNames, specsOfQuantity } from "../validation/built-in-specs.js";
import { withBorrowedTest } from "../validation/borrowed-test.js";
import { type UnsupportedFormula, scheduleFormula, isScheduled } from "../validation/formulas.js";
import { type ProbedFormula, planSampling } from "../validation/sampling.js";
import { type ValidationSettings, validationSchema } from "../validation/settings.js";
import { defineStep, stepPlan } from "./step.js";
import type { FormulaSpec } from "../validation/formula-spec.js";

/** A host that cannot tell DRAM's reads from its writes gets a verdict on their total, where both are asked for. */
function withDramTotal(wanted: readonly Quantity[], { target }: Machine): readonly Quantity[] {
  if (!DRAM_QUANTITIES.every((quantity) => wanted.includes(quantity))) return wanted;
  const countable = countableQuantities(target);
  const hasOnlyTotal =
    countable.includes("dram.total") && !DRAM_QUANTITIES.some((quantity) => countable.includes(quantity));
  return hasOnlyTotal ? unique([...wanted, "dram.total"]) : wanted;
}

/** The basic quantities are wanted of every host, so that their absence is reported. Any other is wanted where it has a metric. */
function quantitiesOf(settings: ValidationSettings, machine: Machine): readonly Quantity[] {
  if (!wantsAllBasic(settings)) return withDramTotal(settings.quantities, machine);
  const measured = settings.strength ? offeredMetrics(machine.target).map(({ measures }) => measures) : [];
  const usual = QUANTITY_NAMES.filter((name) => BASIC_QUANTITIES.includes(name) || measured.includes(name));
  return unique([...usual, ...settings.quantities]);
}

function wantsAllBasic({ quantities, metrics, formulas, strength }: ValidationSettings): boolean {
  return strength !== undefined || quantities.length + metrics.length + formulas.length === 0;
}

/** A metric without a test comes with the weakest, so that its reason is shown. */
function weakerSpecs(weakest: Strength, machine: Machine): (FormulaSpec | UnsupportedFormula)[] {
  return metricsWithoutQuantity(machine.target)
    .filter((metric) => STRENGTHS.indexOf(strengthOf(metric) ?? "bounds") <= STRENGTHS.indexOf(weakest))
    .flatMap(({ name }) => specsOfMetric(name, machine));
}

/** Tells of the published formulas that the step would cover if they were not known to be wrong. */
function knownFaultsOf(
  settings: ValidationSettings,
  tested: readonly (string | undefined)[],
  machine: Machine,
): string[] {
  const quantities = quantitiesOf(settings, machine);
  return offeredMetrics(machine.target).flatMap(({ name, measures = "none", knownFault }) =>
    knownFault && quantities.includes(measures) && !tested.includes(name)
      ? `${name} is wrong as published, and is validated only by name. ${knownFault}`
      : [],
  );
}

/** The formulas that a step names, or the host's built-in ones for the basic quantities if it names none. */
export function specsOf(settings: ValidationSettings, machine: Machine): (FormulaSpec | UnsupportedFormula)[] {
  const { metrics, formulas, strength } = settings;
  const quantities = quantitiesOf(settings, machine);
  const offered = quantities.flatMap((quantity) => specsOfQuantity(quantity, machine, true));
  const identities = offeredIdentities(machine.target).filter(({ quantity }) => quantities.includes(quantity));
  const wantsTotal = !wantsAllBasic(settings) || settings.quantities.includes("dram.total");
  const builtIn = [
    // A total is only the sum of two others, so its absence is reported only if it was asked for.
    ...offered.filter(
      (entry) =>
        !(!wantsTotal && "unsupported" in entry && entry.quantity === "dram.total" && entry.name === undefined),
    ),
    ...specsOfNames(metrics, machine),
    ...(settings.identities && strength !== "exact" ? identities.map(specOfIdentity) : []),
    ...(strength ? weakerSpecs(strength, machine) : []),
  ];
  const distinct = groupBy(builtIn, (entry) => entry.name ?? ("quantity" in entry && entry.quantity));
  return [
    ...[...distinct.values()].map(([first]) => first),
    ...formulas.map((spec) => withBorrowedTest(spec, machine)),
  ];
}

export const VALIDATION_STEP = defineStep(validationSchema, "validation", (settings, machine) => {
  const chooser = new ProbeChooser(settings, machine);
  const specs = specsOf(settings, machine);
  const warnings = knownFaultsOf(
    settings,
    specs.map(({ name }) => name),
    machine,
  );
  const entries = specs.map((formulaSpec): ProbedFormula | UnsupportedFormula => {
    const claim = scheduleFormula(formulaSpec, settings, machine);
    if (!isScheduled(claim)) return claim;
    try {
      return { ...claim, probes: chooser.probesFor(claim) };
    } catch (error) {
      if (!(error instanceof Skipped)) throw error;
      return { quantity: claim.check.quantity, name: claim.check.metric.name, unsupported: error.message };
    }
  });
  const sampling = planSampling(entries, { ...settings, idleSeconds: settings.seconds / 4 }, machine);
  return stepPlan({
    measurements: [sampling],
    gather: (checks) => ({ checks: checks.flat(), ...(warnings.length > 0 && { warnings }) }),
  });
});
