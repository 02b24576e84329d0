import { QUANTITY_NAMES, type Quantity, groupBy, unique } from "@pmon-bench/pmon-core";
import { countableQuantities, offeredIdentities } from "../counting/offered.js";
import { DRAM_QUANTITIES } from "../measuring/kernel-counters.js";
import { Skipped } from "../measuring/measurement.js";
import type { Machine } from "../machine.js";
import { ProbeChooser } from "../validation/choose-probes.js";
import {
  type UnsupportedFormula,
  scheduleFormula,
  isScheduled,
  specOfIdentity,
  specsOfNames,
  specsOfQuantity,
} from "../validation/formulas.js";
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

/** The formulas that a step names, or every built-in one of the host if it names none. */
export function specsOf(settings: ValidationSettings, machine: Machine): (FormulaSpec | UnsupportedFormula)[] {
  const { metrics, formulas } = settings;
  const namesNothing = settings.quantities.length + metrics.length + formulas.length === 0;
  const quantities = namesNothing ? QUANTITY_NAMES : withDramTotal(settings.quantities, machine);
  const offered = quantities.flatMap((quantity) => specsOfQuantity(quantity, machine, true));
  const identities = offeredIdentities(machine.target).filter(({ quantity }) => quantities.includes(quantity));
  const builtIn = [
    // A total is only the sum of two others, so its absence is reported only if it was asked for.
    ...offered.filter(
      (entry) =>
        !(namesNothing && "unsupported" in entry && entry.quantity === "dram.total" && entry.name === undefined),
    ),
    ...specsOfNames(metrics, machine),
    ...(settings.identities ? identities.map(specOfIdentity) : []),
  ];
  const distinct = groupBy(builtIn, (entry) => entry.name ?? ("quantity" in entry && entry.quantity));
  return [...[...distinct.values()].map(([first]) => first), ...formulas];
}

export const VALIDATION_STEP = defineStep(validationSchema, "validation", (settings, machine) => {
  const chooser = new ProbeChooser(settings, machine);
  const entries = specsOf(settings, machine).map((formulaSpec): ProbedFormula | UnsupportedFormula => {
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
  return stepPlan({ measurements: [sampling], gather: (checks) => ({ checks: checks.flat() }) });
});
